"""Work that may need any amount of time or memory, kept from harming the process that asks for it. No Django."""
