// Package report renders a run as one HTML page that needs no other file and no network.
//
// The caller fills a Report with plain data, and any part may be left out. The page stays small whatever the run's
// size: maps come from an output.Overview, and long series are thinned, which the page then says.
//
// The plots are SVG written from templates. gonum/plot would add its fonts to the program and time to every start.
package report
