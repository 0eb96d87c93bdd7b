"""What the five tables say of their instances."""

SCOPE = "As a trend, on regenerated instances."
REGENERATED = (
    "The thesis does not publish its instances. Ours follow §6.1, with a map and time windows of "
    "our own, so no value can match. Each is a mean over the seeds."
)
FEW = "It rests on few instances, whose map and time windows are our own."
