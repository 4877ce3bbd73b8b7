"""The measures, in pixels, that the layout and the written files agree on."""

NODE_WIDTH = 120
NODE_HEIGHT = 44
COLUMN_WIDTH = 140
ROW_HEIGHT = 110
