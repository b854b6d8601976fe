"""Uploading run sheets and asset lists, answering the preview's questions, and exports."""
