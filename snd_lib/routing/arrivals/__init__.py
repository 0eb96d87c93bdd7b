"""What Chapters 4 and 5 share: routing problems that are tied only by their arrival times."""
