package viewer

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strconv"

	"github.com/billboard/billboard/internal/inspect"
)

// query answers one of the page's requests. A nil result means that nothing has changed.
type query func(*inspect.Run, url.Values) (any, error)

var errNotOpened = errors.New("the transcript has no header yet")

func (s *Server) routes(follower *inspect.Follower) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET "+s.address.Path+"{$}", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_ = page{Name: s.Name, Private: s.Private}.write(w) // fails only if the browser has gone
	})
	queries := map[string]query{
		"overview": queryOverview, "matches": queryMatches, "round": queryRound, "vertex": queryVertex, "search": querySearch,
	}
	for name, answer := range queries {
		mux.HandleFunc("GET "+s.address.Path+"api/"+name, func(w http.ResponseWriter, r *http.Request) {
			var result any
			var err error
			follower.With(func(run *inspect.Run) { result, err = answer(run, r.URL.Query()) })
			reply(w, result, err)
		})
	}
	return mux
}

func reply(w http.ResponseWriter, result any, err error) {
	switch {
	case err != nil:
		http.Error(w, err.Error(), http.StatusNotFound)
	case result == nil:
		w.WriteHeader(http.StatusNoContent)
	default:
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(result) // fails only if the browser has gone
	}
}

func queryOverview(run *inspect.Run, values url.Values) (any, error) {
	if values.Get("since") == revision(run) {
		return nil, nil
	}
	return newOverview(run), nil
}

func queryMatches(run *inspect.Run, values url.Values) (any, error) {
	return run.Matches(pageOf(values)), nil
}

func queryRound(run *inspect.Run, values url.Values) (any, error) {
	number, err := strconv.Atoi(values.Get("n"))
	if err != nil {
		return nil, errors.New("a round is a whole number")
	}
	return run.Round(number, pageOf(values))
}

func queryVertex(run *inspect.Run, values url.Values) (any, error) {
	if !run.Opened() {
		return nil, errNotOpened
	}
	v, err := run.Find(values.Get("label"))
	if err != nil {
		return nil, err
	}
	return run.Vertex(v, pageOf(values)), nil
}

func querySearch(run *inspect.Run, values url.Values) (any, error) {
	if !run.Opened() {
		return nil, errNotOpened
	}
	return run.Search(values.Get("text"), searchResults), nil
}

func pageOf(values url.Values) inspect.Page {
	number, _ := strconv.Atoi(values.Get("page")) // anything else is the first page
	return pageNumbered(number)
}
