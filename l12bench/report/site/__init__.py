"""`l12bench report`: result files as a folder for a static host or a supplement."""
