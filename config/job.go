package config

import "github.com/krigo/krigo/model"

// Job is one run of krigo.
type Job struct {
	Version    int        `toml:"version"` // of the job format: 1
	Method     string     `toml:"method"`  // kriging (the default), aidw or idw
	Data       Data       `toml:"data"`
	Model      Model      `toml:"model"`
	Fit        Fit        `toml:"fit"`
	Neighbours Neighbours `toml:"neighbours"`
	IDW        IDW        `toml:"idw"`
	Target     Target     `toml:"target"`
	Output     Output     `toml:"output"`
	Compute    Compute    `toml:"compute"`

	source *source // nil for a job built in Go
}

// Data names the observations. Columns that are left out are guessed.
type Data struct {
	File       string   `toml:"file,path"` // "-" is standard input; empty for data in memory
	X          string   `toml:"x"`
	Y          string   `toml:"y"`
	Time       []string `toml:"time,one"`  // one column, its parts (date and time of day; year, month, day, hour), or NoTime
	Value      []string `toml:"value,one"` // one column a layer
	CRS        string   `toml:"crs"`       // such as "EPSG:32632"
	Station    string   `toml:"station"`
	Stations   string   `toml:"stations,path"` // a second file with coordinates and drift, joined on Station
	Layout     string   `toml:"layout"`        // long or wide
	Drift      []string `toml:"drift"`
	Missing    []string `toml:"missing,numbers"` // numbers or text that stand for no value
	Duplicates string   `toml:"duplicates"`      // mean (the default), first or error

	// The rest settle what a file leaves ambiguous.
	Delimiter string `toml:"delimiter"`  // one character, "tab" or "space"
	Decimal   string `toml:"decimal"`    // "." or ","
	Encoding  string `toml:"encoding"`   // such as "windows-1250"
	DateOrder string `toml:"date_order"` // dmy, mdy or ymd; for numbers, excel or none
	Sheet     string `toml:"sheet"`      // of a workbook, by name
	Header    Row    `toml:"header"`     // the line that names the columns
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
	TimeUnit  string      `toml:"time_unit"` // seconds, minutes, hours, days, weeks, months or years
	Transform string      `toml:"transform"` // none (the default) or log
	K1        float64     `toml:"k1"`
	K2        *float64    `toml:"k2"`
	K3        *float64    `toml:"k3"`
	TimeScale float64     `toml:"time_scale"`
	Space     []Structure `toml:"space,one"`
	Time      []Structure `toml:"time,one"`
	Joint     []Structure `toml:"joint,one"`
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
}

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
	Block   []float64         `toml:"block"` // width, height
}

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
}

// Compute picks the hardware.
type Compute struct {
	Device    string `toml:"device"`    // auto by default
	Precision string `toml:"precision"` // auto (the default), single or double
}
