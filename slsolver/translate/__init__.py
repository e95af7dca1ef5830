"""Around the kernel's translation, and not trusted: its cache, and the ways back from sequents."""
