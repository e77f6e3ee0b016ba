"""Points read from the files people have, and forests written for other programs."""
