"""The static site: the executed lessons, the manual, the reproduction report and the API."""
