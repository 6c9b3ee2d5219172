"""Monthly weather from a record and a change in its normals, after Ghamghami and Ghahreman."""
