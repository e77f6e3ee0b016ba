"""Reading points and shapes from files, and writing forests to them.

reading      `read`, which tells the format of a file and calls its reader. Start here.
shape_files  reads the polygons of obstacles and borders.
source       turns a path or a stream into bytes, and bytes into text.
formats/     has a reader for each format, which gives a raw table; dot/ has that of Graphviz DOT.
tables/      turns a raw table into points and labels: it finds the header, chooses the columns and parses the cells.
saved/       writes and reads the JSON file that holds a whole forest.
exports      gives a forest as GeoJSON, GeoPackage and CSV, and as objects of shapely, geopandas and networkx.
outputs      checks an output path, and replaces a file atomically.
size_limits  says how large an input may be.

An error of a reader speaks of the file as "it", because the caller puts the file's name in front.
"""
