package eventtest

import (
	"encoding/csv"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/device"
	"github.com/billboard/billboard/internal/event/invite"
)

// testdata/v1 is an event over days as it was first stored, in which Ann has signed up and chosen Bo. It also has her
// store from the end of another event. Its keys protect nothing. Never write it again.
const storedEvent = "testdata/v1"

func storedFiles(name string) device.Memory {
	dir, files := os.DirFS(filepath.Join(storedEvent, name)), device.Memory{}
	for _, entry := range must(fs.ReadDir(dir, ".")) {
		files[entry.Name()] = must(fs.ReadFile(dir, entry.Name()))
	}
	return files
}

func TestAnEventThatWasStoredAsVersion1GoesOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := &world{T: t, dir: t.TempDir()}
		w.http = &http.Transport{DialContext: w.dial}
		if err := os.CopyFS(w.dir, os.DirFS(storedEvent)); err != nil {
			t.Fatal(err)
		}
		read := func(file string) string { return string(must(os.ReadFile(filepath.Join(w.dir, file)))) }
		rows := must(csv.NewReader(strings.NewReader(read(invite.LinksFile))).ReadAll())
		w.links.Organiser = must(api.ParseLink(read(invite.OrganiserFile)))
		ann := &phone{w: w, link: must(api.ParseLink(rows[1][1])), files: storedFiles("signed-up")}
		bo := &phone{w: w, link: must(api.ParseLink(rows[2][1])), files: device.Memory{}}
		w.startCurator()
		defer w.http.CloseIdleConnections()
		defer w.stopCurator()

		bo.visit("Ann")
		w.organise(api.OpClose, 0)
		annTab, boTab := ann.join(), bo.join()
		w.expect("Ann", w.matches(annTab), "Bo")
		w.expect("Bo", w.matches(boTab), "Ann")
		ann.checkFinished()
		w.verify()

		finished := (&phone{w: w, files: storedFiles("finished")}).visit()
		if w.expect("the stored result", finished.Matches, "Bo"); finished.Event.You != "Ann" || finished.Spent != "40" {
			t.Errorf("the stored result is %+v", finished)
		}
	})
}
