package config

import "github.com/krigo/krigo/model"

// Job is one run of krigo.
type Job struct {
	Version    int              `toml:"version"` // of the job format: 1
	Method     string           `toml:"method"`  // kriging (the default), simulation, aidw or idw
	Data       Data             `toml:"data"`
	Model      Model            `toml:"model"`
	Models     map[string]Model `toml:"models"` // by layer, class or secondary column: each stands in for Model
	Fit        Fit              `toml:"fit"`
	Neighbours Neighbours       `toml:"neighbours"`
	IDW        IDW              `toml:"idw"`
	Simulation Simulation       `toml:"simulation"`
	Target     Target           `toml:"target"`
	Output     Output           `toml:"output"`
	Zones      Zones            `toml:"zones"`
	Contours   Contours         `toml:"contours"`
	Compute    Compute          `toml:"compute"`

	source *source // nil for a job built in Go
}

// Data names the observations. Columns that are left out are guessed.
type Data struct {
	File       string   `toml:"file,path"` // "-" is standard input; empty for data in memory
	MoreFiles  []string `toml:"-"`         // the rest of a table that lies in several files
	X          string   `toml:"x"`
	Y          string   `toml:"y"`
	Z          string   `toml:"z"`          // a third coordinate; never guessed
	ZPositive  string   `toml:"z_positive"` // up (the default), or down for a depth
	Time       []string `toml:"time,one"`   // one column, its parts (date and time of day; year, month, day, hour), or NoTime
	Value      []string `toml:"value,one"`  // one column a layer
	CRS        string   `toml:"crs"`        // such as "EPSG:32632"
	Station    string   `toml:"station"`
	Stations   string   `toml:"stations,path"` // a second file with coordinates and drift, joined on Station
	Layout     string   `toml:"layout"`        // long or wide
	Drift      []string `toml:"drift"`
	Missing    []string `toml:"missing,numbers"` // numbers or text that stand for no value
	Duplicates string   `toml:"duplicates"`      // mean (the default), first or error

	Where       map[string]Condition `toml:"where"`         // by column: the rows to keep
	Error       string               `toml:"error,numbers"` // the measurement error's standard deviation: a number or a column
	Secondary   []string             `toml:"secondary"`     // columns for cokriging
	Categorical bool                 `toml:"categorical"`   // the value is a class
	Period      float64              `toml:"period"`        // the value is an angle with this period, such as 360

	// The rest settle what a file leaves ambiguous.
	Delimiter string `toml:"delimiter"`  // one character, "tab" or "space"
	Decimal   string `toml:"decimal"`    // "." or ","
	Encoding  string `toml:"encoding"`   // such as "windows-1250"
	DateOrder string `toml:"date_order"` // dmy, mdy or ymd; for numbers, excel or none
	Sheet     string `toml:"sheet"`      // of a workbook, by name
	Header    Row    `toml:"header"`     // the line that names the columns
}

// Condition is what a cell must hold for its row to be kept: one of some values, or a number or date between two
// ends, which count as inside. Either end may be left out.
type Condition struct {
	OneOf []string `toml:"-"`
	Min   string   `toml:"min,numbers"`
	Max   string   `toml:"max,numbers"`
}

// NoTime, as the only entry of Data.Time, makes the data spatial even if a column holds dates.
const NoTime = "none"

// Row is a line number from 1, or NoHeader.
type Row int

// NoHeader says that a file has no header. Its columns are then named "1", "2" and so on.
const NoHeader Row = -1

// Model is the variogram as far as the job fixes it. What is left out is fitted.
type Model struct {
	Type      model.Type  `toml:"type"`
	TimeUnit  string      `toml:"time_unit"`   // seconds, minutes, hours, days, weeks, months or years
	Transform string      `toml:"transform"`   // none, log, sqrt or normal-score
	Offset    float64     `toml:"offset,zero"` // added to the values before the transform
	Spread    string      `toml:"spread"`      // constant or local
	Mean      *float64    `toml:"mean"`        // known, of the transformed values: simple kriging
	K1        float64     `toml:"k1"`
	K2        *float64    `toml:"k2"`
	K3        *float64    `toml:"k3"`
	TimeScale float64     `toml:"time_scale"`
	Space     []Structure `toml:"space,one"`
	Time      []Structure `toml:"time,one"`
	Joint     []Structure `toml:"joint,one"`

	Noise         *float64 `toml:"noise"`          // the variance of each observation's own error, on the model's scale
	Cycle         string   `toml:"cycle"`          // none, daily, yearly or both
	VarianceScale float64  `toml:"variance_scale"` // multiplies the variance of a prediction
	ExtraVariance float64  `toml:"extra_variance"` // is added to it, on the model's scale
}

// Structure is one term of a variogram; see [model.Structure].
type Structure struct {
	Shape          model.Shape `toml:"shape"`
	Nugget         *float64    `toml:"nugget"` // left out, it is 0 where PSill and a range are given
	PSill          *float64    `toml:"psill"`
	Range          float64     `toml:"range"`
	PracticalRange float64     `toml:"practical_range"` // instead of Range
	Smoothness     float64     `toml:"smoothness"`
	Exponent       float64     `toml:"exponent"`
	Angle          *float64    `toml:"angle"`
	Ratio          float64     `toml:"ratio"`

	// In three dimensions.
	Dip           *float64 `toml:"dip"`
	Roll          *float64 `toml:"roll"`
	VerticalRatio float64  `toml:"vertical_ratio"`

	// In cokriging, instead of PSill and Nugget.
	PSills  *Matrix `toml:"psills"`
	Nuggets *Matrix `toml:"nuggets"`
}

// Matrix is symmetric, over the value and then the secondary columns.
type Matrix [][]float64

// Fit steers the sample variogram and the fit.
type Fit struct {
	Method     string    `toml:"method"` // auto (the default), marginal or joint
	Cutoff     float64   `toml:"cutoff"`
	Bins       int       `toml:"bins"`
	Lags       []float64 `toml:"lags"`       // rising durations, in the time unit
	Shared     bool      `toml:"shared"`     // one model for all layers
	Anisotropy *bool     `toml:"anisotropy"` // left out, the automatic fit decides
}

// Count is a number above 0, or All.
type Count int

// All takes every station, or every time.
const All Count = -1

// Neighbours picks the observations that serve a target.
type Neighbours struct {
	Stations    Count   `toml:"stations"`
	Times       Count   `toml:"times"`
	Nearest     int     `toml:"nearest"`    // instead of Stations and Times
	TimeScale   float64 `toml:"time_scale"` // distance per time unit, for Nearest
	MaxDistance float64 `toml:"max_distance"`
	Min         int     `toml:"min,zero"`
	Distance    string  `toml:"distance"`    // plain or model
	Sectors     int     `toml:"sectors"`     // 4 or 8
	PerStation  int     `toml:"per_station"` // the most observations from one id of Data.Station
	Tolerance   float64 `toml:"tolerance"`   // of a solve by iteration, as a share of the values' range
}

// Simulation holds the parameters of the method simulation.
type Simulation struct {
	Realisations int  `toml:"realisations"` // 100 by default
	Seed         *int `toml:"seed"`         // 1 by default
}

// IDW holds the parameters of the methods idw and aidw.
type IDW struct {
	Power     float64   `toml:"power"`      // idw
	K         int       `toml:"k"`          // aidw
	Alphas    []float64 `toml:"alphas"`     // aidw: five powers
	RMin      float64   `toml:"r_min,zero"` // aidw
	RMax      float64   `toml:"r_max"`      // aidw
	Area      float64   `toml:"area"`       // aidw
	Tolerance *float64  `toml:"tolerance"`  // as a share of the values' range; 0 sums every pair
	Kernel    string    `toml:"kernel"`     // tuned (the default), naive or tiled
	Layout    string    `toml:"layout"`     // soa (the default) or aoas
	Search    string    `toml:"search"`     // grid or brute
}

// Target says where and when to predict. Left out, it is a grid over the data.
type Target struct {
	Extent  []float64         `toml:"extent"` // xmin, ymin, xmax, ymax
	Cell    float64           `toml:"cell"`
	Size    []int             `toml:"size"` // columns, rows
	Times   Times             `toml:"times"`
	Points  string            `toml:"points,path"`
	Like    string            `toml:"like,path"`
	Rasters map[string]string `toml:"rasters,path"` // by drift column
	Mask    string            `toml:"mask,path"`
	Block   []float64         `toml:"block"`        // width, height, and in three dimensions thickness
	CRS     string            `toml:"crs"`          // of the targets and outputs, where it is not the data's
	Clip    string            `toml:"clip,numbers"` // "hull", or a distance from the data
	Levels  Levels            `toml:"levels"`
}

// Levels is the third coordinate of a grid: a list, or a range that holds both its ends.
type Levels struct {
	At   []float64 `toml:"-"`
	From *float64  `toml:"from"`
	To   *float64  `toml:"to"`
	Step float64   `toml:"step"` // its sign does not matter; left out, 1
}

// IsZero reports whether no level is given.
func (l Levels) IsZero() bool { return len(l.At) == 0 && l.From == nil && l.To == nil && l.Step == 0 }

// Times is a list, or a range that holds both its ends. Each time is a date or a number, as text.
type Times struct {
	At   []string `toml:"-"`
	From string   `toml:"from,numbers"`
	To   string   `toml:"to,numbers"`
	Step float64  `toml:"step"` // in the time unit; left out, 1
}

// IsZero reports whether no time is given.
func (t Times) IsZero() bool { return len(t.At) == 0 && t.From == "" && t.To == "" && t.Step == 0 }

// Output says what to write.
type Output struct {
	Files    []string  `toml:"files,path"`
	Variance bool      `toml:"variance"`
	Bounds   []float64 `toml:"bounds"` // low, high: predictions are clamped; either may be infinite
	Powers   bool      `toml:"powers"` // aidw: write each target's power too

	Quantiles    []float64 `toml:"quantiles"`    // probabilities
	Exceeds      []float64 `toml:"exceeds"`      // thresholds: write the probability of a value above each
	Realisations *bool     `toml:"realisations"` // false writes only the summaries of a simulation

	Compression string `toml:"compression"` // of GeoTIFF: none (the default), deflate or zstd
	Tiled       bool   `toml:"tiled"`       // GeoTIFF in square tiles instead of strips

	Title string `toml:"title,numbers"` // the heading of the report and of pictures

	ExceedsByLayer map[string][]float64 `toml:"-"` // instead of Exceeds: each layer's own thresholds
	BoundRasters   [2]string            `toml:"-"` // low, high: a raster that stands in for that end of Bounds, or empty
}

// Zones asks for figures over parts of the map. With neither File nor Column, all the targets are one zone.
type Zones struct {
	File    string `toml:"file,path"`       // polygons
	ID      string `toml:"id"`              // the column of File that names them
	Column  string `toml:"column"`          // of the target points: those with the same label are a zone
	Density string `toml:"density,numbers"` // mass for each unit of area or volume: a number, or a column of the target points
	Output  string `toml:"output,path"`     // .csv, .gpkg, .geojson or .parquet
}

// IsZero reports whether no zones are asked for.
func (z Zones) IsZero() bool { return z == Zones{} }

// Contours asks for the lines of equal value on a grid.
type Contours struct {
	Levels   []float64 `toml:"levels"`      // left out, about ten round ones
	Interval float64   `toml:"interval"`    // instead of Levels: all its multiples
	Field    string    `toml:"field"`       // the name of an output column; left out, each layer's prediction
	Filled   bool      `toml:"filled"`      // the polygons between the levels, instead of lines
	Output   string    `toml:"output,path"` // .gpkg, .geojson or .dxf
}

// IsZero reports whether no contours are asked for.
func (c Contours) IsZero() bool {
	return len(c.Levels) == 0 && c.Interval == 0 && c.Field == "" && !c.Filled && c.Output == ""
}

// Compute picks the hardware.
type Compute struct {
	Device    string `toml:"device"`    // auto by default
	Precision string `toml:"precision"` // auto (the default), single or double
}
