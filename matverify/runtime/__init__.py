"""The machine and the screen: files, memory, cores, compiling, progress and display."""
