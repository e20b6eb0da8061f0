package inspect

// Page asks for part of a long list. A Size of 0 asks for all of it.
type Page struct {
	Number int // counted from 1
	Size   int
	// Brief only counts what whole hosts release in bulk, such as tags, which tell a reader nothing.
	Brief bool
}

// Paged is part of a list.
type Paged[T any] struct {
	Total int `json:"total"`
	Page  int `json:"page"`
	Pages int `json:"pages"`
	// Skipped counts the items on earlier pages.
	Skipped int `json:"skipped"`
	Items   []T `json:"items"`
}

// paged describes one page of all. A page past the end is the last.
func paged[S, T any](all []S, page Page, describe func(S) T) Paged[T] {
	size := max(1, len(all))
	if page.Size > 0 {
		size = min(size, page.Size)
	}
	p := Paged[T]{Total: len(all), Pages: max(1, (len(all)+size-1)/size), Items: []T{}}
	p.Page = min(max(1, page.Number), p.Pages)
	p.Skipped = (p.Page - 1) * size
	for _, item := range all[p.Skipped:min(len(all), p.Skipped+size)] {
		p.Items = append(p.Items, describe(item))
	}
	return p
}

func same[T any](item T) T { return item }
