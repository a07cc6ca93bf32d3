package aidw

import (
	"maps"
	"math/bits"

	"github.com/krigo/krigo/host"
)

// programs are the kernels of one job, and the settings that the host must share with them.
type programs struct {
	weigh, search *host.Program // search is nil for IDW
	width         int           // the targets of a work-item of weigh
	passLayers    int           // the layers that one launch of weigh serves

	buildSearch func(Search) (*host.Program, error) // few jobs need the one that they did not choose
}

func buildPrograms(session *host.Session, options Options, layers, axes int) (p programs, err error) {
	p = programs{width: 1, passLayers: 1}
	if layers > 1 {
		p.passLayers = 4
	}
	// Work-items that hold one target each come in groups even on a processor, where a group has a cost of its own.
	scalar := host.Macros{
		"AXES": axes, "LAYERS": p.passLayers, "AOAS": flag(options.Layout == AoaS),
		"TILED": 0, "WIDTH": 1, "GROUP": max(session.Group, 16),
	}
	file, weighing := "idw_papers.cl", host.Macros{"FAST": 0, "WHOLE": 0, "TILED": flag(options.Kernel == Tiled)}
	switch {
	case options.Neighbourhoods:
		file, weighing = "idw_local.cl", host.Macros{"FAST": 1, "WHOLE": options.wholePower()}
	case options.Kernel == Tuned:
		p.width = session.Width
		file, weighing = "idw_tuned.cl", host.Macros{
			"FAST": 1, "WHOLE": options.wholePower(), "BULK": flag(*options.Tolerance > 0),
			"WIDTH": session.Width, "GROUP": session.Group,
		}
	}
	build := func(file string, own host.Macros) (*host.Program, error) {
		macros := maps.Clone(scalar)
		maps.Copy(macros, own)
		return session.Program(file, macros)
	}
	p.weigh, err = build(file, weighing)
	if err != nil || !options.Adaptive {
		return p, err
	}
	p.buildSearch = func(search Search) (*host.Program, error) {
		return build("knn_"+string(search)+".cl", host.Macros{
			"CAPACITY": max(16, 1<<bits.Len(uint(options.K-1))), "TILED": flag(options.Kernel == Tiled && search == Brute),
		})
	}
	p.search, err = p.buildSearch(options.Search)
	return p, err
}

func flag(set bool) int {
	if set {
		return 1
	}
	return 0
}
