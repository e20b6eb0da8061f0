package audit

// Categorical branches over every outcome that has a chance, and last over what they leave.
func (e *Enumerator) Categorical(chances []float64) int {
	var possible int64
	rest := 1.0
	for _, chance := range chances {
		if chance > 0 {
			possible, rest = possible+1, rest-chance
		}
	}
	skip := e.Choose(possible)
	for j, chance := range chances {
		if chance > 0 && skip == 0 {
			e.Weigh(chance)
			return j
		} else if chance > 0 {
			skip--
		}
	}
	e.Weigh(rest)
	return len(chances)
}
