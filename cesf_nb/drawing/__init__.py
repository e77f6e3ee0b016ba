"""Pictures of a forest with matplotlib, and pages that a browser draws.

A *row* is an input point, and a *colour* is the number of its tree. What is painted is called `rgb`. A *label* is the
name of a colour, and a *caption* is the name of a row, as in a graph. A *point* is 1/72 of an inch where it is a size.

A picture is made by `picture.py`, in these steps:

1. `plot_options.py` checks the options.
2. `scene.py` gathers all that is to be seen, in data units:
   a. `cesf_nb.maps` moves the trees apart, or lays out the regions and their borders.
   b. `palette.py` chooses the RGB of each colour, with `color_adjacency.py`, and `theme.py` derives all other shades.
   c. `captions.py` fits the names of rows into their boxes, and `viewport.py` chooses what is in view.
   d. `emphasis.py` finds what the options `highlight` and `sizes` make stand out.
3. `figure_layout.py` sizes the figure, and sets the title and the limits of the axes.
4. `legend.py` names the colours beside the picture, or `inline_labels.py` does so in place, with `label_anchors.py`,
   `label_raster.py` and `label_placement.py`. Text is measured by `text_layout.py`, in fonts that `fonts.py` finds.
5. `draw_regions_and_borders.py`, `draw_provinces.py` with the RGB of `province_shades.py`,
   `draw_trees.py` and `draw_graph.py` add the matplotlib artists.
   In a PNG, `caption_outlines.py` then replaces the captions by shapes that are quicker to draw, and
   `png_encoding.py` writes the file.

`preview.py` takes a quicker way through those steps for notebooks. `page.py` stops after step 2, and writes the scene
into an HTML file with the scripts in `web`, of which `painter.js` draws it, and `labels.js` names the land that
`land.js` finds in view.
"""
