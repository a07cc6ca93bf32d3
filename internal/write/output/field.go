package output

import (
	"strconv"
)

// Kind is the quantity that a field holds.
type Kind int

// The kinds, in the order of a raster's bands.
const (
	Prediction Kind = iota
	Variance
	Power       // of adaptive IDW
	Quantile    // at the probability Field.Number
	Exceedance  // the probability of a value above Field.Number
	Realisation // number Field.Number of a simulation, from 1
	Class       // the likeliest, as an index into Field.Classes
	Probability // of the class Field.Label
)

// String is the kind in words.
func (k Kind) String() string {
	return [...]string{
		"prediction", "variance", "IDW power", "quantile", "probability of exceeding", "realisation", "likeliest class", "probability",
	}[k]
}

// IsProbability reports whether the values lie in 0 to 1.
func (k Kind) IsProbability() bool { return k == Exceedance || k == Probability }

// Field is one quantity of one layer.
type Field struct {
	Layer   string
	Kind    Kind
	Number  float64  // the probability of a Quantile, the threshold of an Exceedance, or the number of a Realisation
	Label   string   // the class of a Probability
	Classes []string // of a Class
	// ReportOnly keeps the field out of all files but the report, which shows uncertainty even unasked.
	ReportOnly bool
}

// Name is the field's column name.
func (f Field) Name() string {
	switch f.Kind {
	case Variance:
		return f.Layer + "_var"
	case Power:
		return f.Layer + "_power"
	case Quantile:
		return f.Layer + "_q" + Number(f.Number)
	case Exceedance:
		return f.Layer + "_gt" + Number(f.Number)
	case Realisation:
		return f.Layer + "_sim" + strconv.Itoa(int(f.Number))
	case Probability:
		return f.Layer + "_p_" + f.Label
	default:
		return f.Layer + "_pred"
	}
}

// Quantity says in words what the field holds, as in "quantile 0.05".
func (f Field) Quantity() string {
	switch f.Kind {
	case Quantile, Exceedance, Realisation:
		return f.Kind.String() + " " + Number(f.Number)
	case Probability:
		return "probability of " + f.Label
	default:
		return f.Kind.String()
	}
}

// title is the layer and its quantity.
func (f Field) title() string { return printable(f.Layer + " " + f.Quantity()) }

// className is the text of a Class field's value, and empty for none.
func (f Field) className(value float64) string {
	if !(value >= 0 && value < float64(len(f.Classes))) {
		return ""
	}
	return f.Classes[int(value)]
}
