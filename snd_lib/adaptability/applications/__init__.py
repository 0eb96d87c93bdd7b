"""The five applications of §6.4, and the timetables of Schrotenboer's vehicle paths."""
