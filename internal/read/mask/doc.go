// Package mask tells which targets lie within the polygons of a file.
//
// A mask is the union of its polygons, each less its holes, whichever way their rings turn, and of what its lines
// enclose. A point on a border
// belongs to the polygon to its east or north, so polygons that touch leave no gap. Coordinates are taken as they
// stand: nothing is projected.
package mask
