"""What Python adds to a driver: time limits, progress, Ctrl-C, threads and executors."""
