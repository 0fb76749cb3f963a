"""All that joins the kernel to the world: its links, its journal, the API and the console."""
