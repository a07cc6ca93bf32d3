package vector

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/read/installed"
)

const (
	hdfMagic               = "\x89HDF"
	stringType   valueType = unsignedLongType + 1
	maxNameBytes           = 257
)

// netCDFLibrary is Unidata's, which reads the HDF5 files that NetCDF-4 is stored in. Its functions return 0 or an error.
type netCDFLibrary struct {
	mutex sync.Mutex // it is not safe for several threads

	open        func(path string, mode int32, file *int32) int32
	close       func(file int32) int32
	describe    func(status int32) string
	groups      func(group int32, count, ids *int32) int32
	countAll    func(group int32, count *int32) int32
	countAxes   func(group, variable int32, count *int32) int32
	variable    func(group, variable int32, name *byte, kind *valueType, axes, dimensions, attributes *int32) int32
	dimension   func(group, dimension int32, name *byte, length *uintptr) int32
	attrName    func(group, variable, number int32, name *byte) int32
	attrType    func(group, variable int32, name string, kind *valueType, length *uintptr) int32
	attrValues  func(group, variable int32, name string, into unsafe.Pointer) int32
	values      func(group, variable int32, into unsafe.Pointer) int32
	freeStrings func(count uintptr, strings **byte) int32
	printErrors func(stack int64, printer, data uintptr) int32 // HDF5's; nil if it is not found
}

var loadNetCDFLibrary = sync.OnceValues(func() (*netCDFLibrary, error) {
	symbols, err := installed.Library{
		Name: "libnetcdf", Variable: "KRIGO_NETCDF", Stem: "netcdf", Versions: []int{23, 22, 19, 18, 15}, WindowsPattern: "netcdf.dll",
	}.Open()
	if err != nil {
		return nil, err
	}
	n := &netCDFLibrary{}
	if !symbols.Bind(map[string]any{
		"nc_open": &n.open, "nc_close": &n.close, "nc_strerror": &n.describe, "nc_inq_grps": &n.groups, "nc_inq_nvars": &n.countAll,
		"nc_inq_varndims": &n.countAxes, "nc_inq_var": &n.variable, "nc_inq_dim": &n.dimension, "nc_inq_attname": &n.attrName,
		"nc_inq_att": &n.attrType, "nc_get_att": &n.attrValues, "nc_get_var": &n.values, "nc_free_string": &n.freeStrings,
	}) {
		return nil, errors.New("the installed libnetcdf is older than version 4")
	}
	symbols.Bind(map[string]any{"H5Eset_auto2": &n.printErrors})
	return n, nil
})

// netCDF4Reader fills a dataset. It keeps its first error.
type netCDF4Reader struct {
	*netCDFLibrary
	dataset
	layer     *Layer
	positions map[int32]int // of the library's dimensions among the dataset's
	places    [][2]int32    // the group and the number of each variable
	unread    []string
	bytes     float64
	err       error
}

// loadNetCDF4 reads the variables of all groups. It checks their size before it reads any.
func (l *Layer) loadNetCDF4(path string) (*dataset, error) {
	library, err := loadNetCDFLibrary()
	if err != nil {
		return nil, fault.Inputf("%s: NetCDF-4, which krigo reads through libnetcdf, and %w; install it, as with apt install netcdf-bin, "+
			`brew install netcdf or conda install libnetcdf, or save the file with xarray's to_netcdf(OUT, format="NETCDF3_64BIT")`, l.name, err)
	}
	if path, err = filepath.Abs(path); err != nil { // which the library never takes for an address on the web
		return nil, err
	}
	// Some damaged files send the library into an endless loop, which must not keep the user from cancelling.
	r := &netCDF4Reader{netCDFLibrary: library, layer: l, positions: map[int32]int{}}
	done := make(chan error, 1)
	go func() { done <- guarded(func() error { return r.readFile(path) }) }()
	select {
	case <-l.ctx.Done():
		return nil, l.ctx.Err()
	case err := <-done:
		l.noteLeftOut(r.unread, "whose type is neither a number nor text")
		return &r.dataset, err
	}
}

func (r *netCDF4Reader) readFile(path string) error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	runtime.LockOSThread() // HDF5 prints its errors unless each thread tells it not to
	defer runtime.UnlockOSThread()
	if r.printErrors != nil {
		r.printErrors(0, 0, 0)
	}
	var file int32
	if !r.ok(r.open(path, 0, &file)) {
		return fmt.Errorf("%w, which it also says while another program writes the file", r.err)
	}
	defer r.close(file)
	r.listGroup(file, 0)
	for i := 0; i < len(r.variables) && r.err == nil; i++ {
		r.readValues(r.variables[i], r.places[i][0], r.places[i][1])
	}
	return r.err
}

func (r *netCDF4Reader) ok(status int32) bool {
	if status != 0 && r.err == nil {
		r.err = fmt.Errorf("libnetcdf says %q", r.describe(status))
	}
	r.err = cmp.Or(r.err, r.layer.ctx.Err())
	return r.err == nil
}

// claim counts memory against the limit.
func (r *netCDF4Reader) claim(bytes float64) bool {
	r.bytes += bytes
	if r.err == nil && (r.bytes > maxLoadedBytes || len(r.variables) > mostEntries) {
		r.err = fault.Inputf("%s: holds over %d GiB unpacked or over %d variables, the limit for this format; save a part of it",
			r.layer.name, maxLoadedBytes>>30, mostEntries)
	}
	return r.err == nil
}

func (r *netCDF4Reader) listGroup(group int32, depth int) {
	const deepest = 16
	var variables, groups int32
	if !r.ok(r.countAll(group, &variables)) || !r.ok(r.groups(group, &groups, nil)) {
		return
	}
	for id := int32(0); id < variables && r.err == nil; id++ {
		r.listVariable(group, id)
	}
	inner := make([]int32, groups+1)
	if groups > 0 && depth < deepest && r.ok(r.groups(group, &groups, &inner[0])) {
		for _, id := range inner[:groups] {
			r.listGroup(id, depth+1)
		}
	}
}

func (r *netCDF4Reader) listVariable(group, id int32) {
	v := &variable{attributes: map[string]array{}}
	name := make([]byte, maxNameBytes)
	var axes, attributes int32
	if !r.ok(r.countAxes(group, id, &axes)) {
		return
	}
	dimensions := make([]int32, axes+1)
	if !r.ok(r.variable(group, id, &name[0], &v.kind, &axes, &dimensions[0], &attributes)) {
		return
	}
	v.name = trimText(name)
	if v.kind > stringType {
		r.unread = append(r.unread, v.name)
		return
	}
	for _, each := range dimensions[:axes] {
		if _, known := r.positions[each]; !known {
			var length uintptr
			r.ok(r.dimension(group, each, &name[0], &length))
			r.positions[each] = len(r.dimensions)
			r.dimensions = append(r.dimensions, dimension{name: trimText(name), length: int(min(length, maxLoadedBytes+1))})
		}
		v.dimensions = append(v.dimensions, r.positions[each])
	}
	for number := int32(0); number < attributes && r.ok(r.attrName(group, id, number, &name[0])); number++ {
		v.attributes[trimText(name)] = r.readAttribute(group, id, trimText(name))
	}
	r.variables, r.places = append(r.variables, v), append(r.places, [2]int32{group, id})
	r.claim(r.rows(v.dimensions) * float64(cmp.Or(v.kind.size(), int(unsafe.Sizeof("")))))
}

// readAttribute joins strings, and gives empty text for the types that a file defines for itself.
func (r *netCDF4Reader) readAttribute(group, id int32, name string) array {
	var kind valueType
	var length uintptr
	get := func(into unsafe.Pointer) int32 { return r.attrValues(group, id, name, into) }
	switch {
	case !r.ok(r.attrType(group, id, name, &kind, &length)) || kind > stringType || !r.claim(8*float64(length)):
		return array{kind: charType}
	case kind == stringType:
		return array{charType, []byte(strings.Join(r.readStrings(int(length), get), " "))}
	}
	return array{kind, r.readNumbers(int(length), kind, get)}
}

// readValues stores strings as a classic file does: as characters, along a further dimension.
func (r *netCDF4Reader) readValues(v *variable, group, id int32) {
	get := func(into unsafe.Pointer) int32 { return r.values(group, id, into) }
	count := int(r.rows(v.dimensions))
	if v.kind != stringType {
		v.data = r.readNumbers(count, v.kind, get)
	} else {
		texts, longest := r.readStrings(count, get), 1
		for _, text := range texts {
			longest = max(longest, len(text))
		}
		if !r.claim(float64(count) * float64(longest)) {
			return
		}
		v.kind, v.dimensions, v.data = charType, append(v.dimensions, len(r.dimensions)), make([]byte, count*longest)
		r.dimensions = append(r.dimensions, dimension{length: longest})
		for i, text := range texts {
			copy(v.data[i*longest:], text)
		}
	}
	v.strides = make([]int, len(v.dimensions))
	stride := v.kind.size()
	for axis, id := range slices.Backward(v.dimensions) {
		v.strides[axis], stride = stride, stride*r.dimensions[id].length
	}
}

func (r *netCDF4Reader) readNumbers(count int, kind valueType, get func(into unsafe.Pointer) int32) []byte {
	raw := make([]byte, count*kind.size())
	if len(raw) > 0 && r.ok(get(unsafe.Pointer(&raw[0]))) && binary.NativeEndian.Uint16([]byte{1, 0}) == 1 {
		for number := range slices.Chunk(raw, kind.size()) {
			slices.Reverse(number)
		}
	}
	return raw
}

func (r *netCDF4Reader) readStrings(count int, get func(into unsafe.Pointer) int32) []string {
	texts, starts := make([]string, count), make([]*byte, count)
	if count == 0 || !r.ok(get(unsafe.Pointer(&starts[0]))) {
		return texts
	}
	for i, start := range starts {
		length := 0
		for start != nil && *(*byte)(unsafe.Add(unsafe.Pointer(start), length)) != 0 {
			length++
		}
		texts[i] = string(unsafe.Slice(start, length))
	}
	r.freeStrings(uintptr(count), &starts[0])
	clear(starts) // the collector must not meet addresses that the library has given up
	return texts
}
