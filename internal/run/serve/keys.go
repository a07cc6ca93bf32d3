package serve

import (
	"reflect"
	"slices"
	"strings"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/spelling"
)

// The keys at the top of a job, and those of its table data.
var topKeys, dataKeys = keysOf(reflect.TypeFor[config.Job]()), keysOf(reflect.TypeFor[config.Data]())

// keyOf is empty for a field that is no key.
func keyOf(field reflect.StructField) string {
	key, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
	return strings.TrimPrefix(key, "-")
}

func keysOf(table reflect.Type) (keys []string) {
	for field := range table.Fields() {
		if key := keyOf(field); key != "" {
			keys = append(keys, key)
		}
	}
	return keys
}

// dottedKeys lists the keys of a job's tables, so that a client can find them in a message.
func dottedKeys() (keys []string) {
	for table := range reflect.TypeFor[config.Job]().Fields() {
		if table.Type.Kind() != reflect.Struct {
			continue
		}
		for _, key := range keysOf(table.Type) {
			keys = append(keys, keyOf(table)+"."+key)
		}
	}
	return keys
}

// belongsToData sorts a misspelt key too, so that its error suggests the right one.
func belongsToData(key string) bool {
	if slices.Contains(topKeys, key) {
		return false
	}
	meant, _ := spelling.Nearest(key, slices.Concat(dataKeys, topKeys))
	return slices.Contains(dataKeys, key) || !slices.Contains(topKeys, meant)
}
