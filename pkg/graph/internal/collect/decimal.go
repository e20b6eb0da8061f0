package collect

import (
	"iter"
	"slices"
	"strconv"
	"strings"
)

// DecimalOrder takes ascending numbers of up to nine digits, and yields each one's decimal
// label and index in the bytewise order of the labels: 0, 1, 10, 100, 101, ...
//
// Labels of equal length are in that order already, so it merges those runs.
func DecimalOrder(numbers []uint32) iter.Seq2[string, int] {
	type run struct {
		next, end int
		scale     uint32 // pads a number with zeros to nine digits
	}
	return func(yield func(string, int) bool) {
		var runs []run
		size := 0
		for digits, next, bound := 1, 0, uint32(10); next < len(numbers); digits, bound = digits+1, bound*10 {
			end, _ := slices.BinarySearch(numbers, bound)
			if end > next {
				runs = append(runs, run{next, end, 1e9 / bound})
			}
			size, next = size+digits*(end-next), end
		}
		var arena strings.Builder // one allocation for all the labels
		arena.Grow(size)
		for len(runs) > 0 {
			least := 0
			for i, r := range runs {
				if numbers[r.next]*r.scale < numbers[runs[least].next]*runs[least].scale {
					least = i
				}
			}
			r, start := &runs[least], arena.Len()
			var digits [10]byte
			arena.Write(strconv.AppendUint(digits[:0], uint64(numbers[r.next]), 10))
			if !yield(arena.String()[start:], r.next) {
				return
			}
			if r.next++; r.next == r.end {
				runs = slices.Delete(runs, least, least+1)
			}
		}
	}
}
