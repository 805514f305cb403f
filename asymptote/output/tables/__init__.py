"""Tables for a manuscript: their content, and the forms in which it is written."""
