// Package setting stores, reads and checks the public parameters of every mechanism, so that all
// of them agree on formats, defaults and limits.
package setting

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/billboard/billboard/pkg/randomizer"
)

// pair is protocol.Setting, which cannot be named here because that package imports this one.
type pair = struct{ Name, Value string }

// List takes names and values in turn, and returns them as they are stored.
func List[S ~pair](namesAndValues ...any) []S {
	settings := make([]S, 0, len(namesAndValues)/2)
	for p := range slices.Chunk(namesAndValues, 2) {
		settings = append(settings, S{fmt.Sprint(p[0]), fmt.Sprint(p[1])})
	}
	return settings
}

// NonZero is List without the values that are 0 or false, which a [Reader] restores.
func NonZero[S ~pair](namesAndValues ...any) []S {
	return slices.DeleteFunc(List[S](namesAndValues...), func(s S) bool { return pair(s).Value == "0" || pair(s).Value == "false" })
}

// Stored is what a Reader needs of protocol.Settings.
type Stored interface {
	Get(name string) string
	Int(name string) (int64, error)
	Float(name string) (float64, error)
	Epsilon() (randomizer.Rate, error)
}

// A Reader undoes [List], and remembers the first setting that it could not read. One that is
// absent reads as zero: Settings.Expect names it afterwards, if it belongs.
type Reader struct {
	stored Stored
	err    error
}

// NewReader returns a reader of stored settings.
func NewReader(stored Stored) *Reader { return &Reader{stored: stored} }

// Text returns a setting as it is stored.
func (r *Reader) Text(name string) string { return r.stored.Get(name) }

// Bool reports whether a setting is "true".
func (r *Reader) Bool(name string) bool { return r.Text(name) == "true" }

// Int returns a setting that is a whole number.
func (r *Reader) Int(name string) int64 { return optional(r, name, r.stored.Int) }

// Float returns a setting that is a number.
func (r *Reader) Float(name string) float64 { return optional(r, name, r.stored.Float) }

// Epsilon returns the privacy parameter, which may not be absent.
func (r *Reader) Epsilon() randomizer.Rate {
	epsilon, err := r.stored.Epsilon()
	r.err = cmp.Or(r.err, err)
	return epsilon
}

// Err returns the first fault in what has been read.
func (r *Reader) Err() error { return r.err }

func optional[T any](r *Reader, name string, parse func(string) (T, error)) (value T) {
	if r.Text(name) != "" {
		var err error
		value, err = parse(name)
		r.err = cmp.Or(r.err, err)
	}
	return value
}
