package audit

import (
	"encoding/binary"
	"math"

	"github.com/billboard/billboard/pkg/randomizer"
)

// EnumerateMonitors is [Enumerate] for a mechanism whose geometric draws are all secret thresholds:
// each is only ever added to gaps that go to Noise.Wait, as in a Monitor, a SparseVector or a Bank of
// under 64. It branches on the waits alone and sums over each threshold afterwards, so it leaves
// nothing out and its cost does not depend on ε.
//
// It does not suit Laplace or Respond, and cannot always tell that they were called.
func EnumerateMonitors[O comparable](m Mechanism[O]) (Law[O], error) {
	return Walk(MonitorEnumerator(), m)
}

// MonitorEnumerator returns the enumerator of [EnumerateMonitors].
func MonitorEnumerator() *Enumerator {
	return &Enumerator{thresholds: &thresholds{sums: map[string]float64{}}}
}

// The i-th threshold of a run is handed out as the token (firstToken + i) << tokenShift. A gap then
// shows which threshold it contains, and its offset from it. Halving a token, or adding or
// subtracting two, gives no valid gap.
const (
	firstToken = 1 << 20
	tokenShift = 36
	maxOffset  = 1 << 30
)

// thresholds holds the secret thresholds of one run, with their values left open.
type thresholds struct {
	drawn []threshold
	sums  map[string]float64 // few distinct histories recur in many runs
	key   []byte
}

type threshold struct {
	rate  float64
	waits []wait // with gaps as if the draw were 0
}

func (t *thresholds) open(rate randomizer.Rate) int64 {
	t.drawn = append(t.drawn, threshold{rate: rate.Float64()})
	return int64(firstToken+len(t.drawn)-1) << tokenShift
}

// note files a wait under the threshold in its gap, and reports whether there is one.
func (t *thresholds) note(w wait) bool {
	token := (w.gap + 1<<(tokenShift-1)) >> tokenShift
	w.gap -= token << tokenShift
	i := token - firstToken
	if i < 0 || i >= int64(len(t.drawn)) || max(w.gap, -w.gap) > maxOffset {
		return false
	}
	t.drawn[i].waits = append(t.drawn[i].waits, w)
	return true
}

// settle ends a run and returns the probability of its waits. Thresholds are independent, so it is a product.
func (t *thresholds) settle() float64 {
	if t == nil {
		return 1
	}
	product := 1.0
	for _, drawn := range t.drawn {
		t.key = drawn.appendKey(t.key[:0])
		sum, known := t.sums[string(t.key)]
		if !known {
			sum = drawn.sum()
			t.sums[string(t.key)] = sum
		}
		product *= sum
	}
	t.drawn = t.drawn[:0]
	return product
}

func (t threshold) appendKey(key []byte) []byte {
	key = binary.LittleEndian.AppendUint64(key, math.Float64bits(t.rate))
	for _, w := range t.waits {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(w.rate))
		key = binary.AppendVarint(binary.AppendVarint(key, w.gap), w.quiet)
		if w.fired {
			key = append(key, 1)
		} else {
			key = append(key, 0)
		}
	}
	return key
}

// sum averages the probability of the waits over the threshold's values. It stops when all the
// remaining values together could not change the float64.
func (t threshold) sum() float64 {
	sum := 0.0
	for rho, tail := int64(0), 1.0; tail > negligible*sum; rho++ {
		term := -math.Expm1(-t.rate) * tail
		for _, w := range t.waits {
			w.gap += rho
			term *= w.probability()
		}
		sum += term
		tail = math.Exp(-t.rate * float64(rho+1))
	}
	return sum
}
