"""The frequencies and looks that sample a band and its sectors, and those that lie between them."""
