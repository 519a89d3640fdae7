"""One module a group of commands. They parse and print; heavy imports wait until they run."""
