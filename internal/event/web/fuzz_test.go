package web

import (
	"bytes"
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/event/api"
)

// send seals a message as its sender would, and checks what must hold whatever it is.
// Each process has events of its own, so "$RUN" and "$NOTE" stand for the run's name and a checkpoint of it.
func (s *stage) send(t *testing.T, sender int, op api.Op, message []byte) api.Refusal {
	if bytes.ContainsRune(message, '$') {
		note := strings.ReplaceAll(s.opened.Note, "\n", `\n`)
		message = []byte(strings.NewReplacer("$RUN", s.run.ID().String(), "$NOTE", note).Replace(string(message)))
	}
	if sender != stranger {
		message = api.Sign(s.keys[sender], s.run.ID(), [api.NonceSize]byte(s.callers[sender].nonce(time.Now())), op, message)
	} else if len(message) >= api.SealSize {
		// A stranger may know the run and a member's key, and so gets as far as the signature.
		known := api.Sign(s.keys[ann], s.run.ID(), [api.NonceSize]byte{}, op, nil)[:api.SealSize-api.NonceSize-64]
		message = slices.Concat(known, message[len(known):])
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel() // so that no read is held
	before := s.run.Status()
	response := s.exchange(ctx, op, message)

	var reply api.Reply
	line, data, _ := bytes.Cut(response.Body.Bytes(), []byte("\n"))
	switch after := s.run.Status(); {
	case json.Unmarshal(line, &reply) != nil || (reply.Refusal == "") != (response.Code == http.StatusOK):
		t.Errorf("the reply is %d %q", response.Code, line)
	case sender > bo && len(data) > 0, sender != organiser && reply.Overview != nil,
		sender == stranger && (reply.Status != nil || reply.Nonce != nil):
		t.Errorf("sender %d was told %q and %d bytes", sender, line, len(data))
	case reply.Refusal == api.Halted:
		t.Error("the curator has halted")
	case s.statusFor(s.callers[bo]).Answered || after.Length != before.Length:
		t.Error("an answer was taken without its signature, or a second one was")
	case sender != organiser && after != before:
		t.Errorf("sender %d moved the timetable from %+v to %+v", sender, before, after)
	}
	return reply.Refusal
}

var operations = []api.Op{api.OpRead, api.OpSignUp, api.OpPost, api.OpOverview, api.OpClose, api.OpResume, api.Prefix + "other"}

// asAnswer is a sender too: Ann, who signs the bytes as her releases, and posts those.
const asAnswer = stranger + 1

// FuzzRequest sends any bytes, in any round, under the signatures that its sender could make.
func FuzzRequest(f *testing.F) {
	messages := []string{
		"", `{"offset":0,"note":"$NOTE"}`, `{"offset":9223372036854775807,"after":{"round":1,"closes":5,"paused":true}}`,
		`{"note":"billboard/$RUN\n9\n` + strings.Repeat("A", 43) + `=\n\n— billboard-curator AAAAAAA=\n"}`,
		`{"round":1,"releases":"CgA=","signature":"` + strings.Repeat("A", 86) + `=="}`, `{"round":0}`,
	}
	var all [stages]*stage
	for round := range uint8(stages) {
		all[round] = newStage(f, int(round))
		f.Add(round, uint8(asAnswer), uint8(0), all[round].posted.Releases)
		f.Add(round, uint8(stranger), round, make([]byte, api.SealSize+1))
		for i := range uint8(len(operations) * len(messages)) {
			op := i % uint8(len(operations))
			sender := uint8(bo)
			if slices.Contains([]api.Op{api.OpOverview, api.OpClose, api.OpResume}, operations[op]) {
				sender = organiser
			}
			f.Add(round, sender, op, []byte(messages[int(i)/len(operations)]))
		}
	}
	f.Fuzz(func(t *testing.T, round, sender, op uint8, body []byte) {
		if s, sender := all[round%stages], sender%(asAnswer+1); sender == asAnswer {
			_ = s.send(t, ann, api.OpPost, s.answer(body))
		} else {
			_ = s.send(t, int(sender), operations[int(op)%len(operations)], body)
		}
	})
}

// Only an answer whose signatures are good and which keeps every rule can be refused as a second one.
func TestTheFuzzersAnswersReachTheRulesOfEachRound(t *testing.T) {
	for round := range stages - 1 {
		s := newStage(t, round)
		own := s.posted.Releases
		other := slices.Clone(own)
		other[len(other)-6] ^= 1 // which lies in the last word, whether or not a flag follows that
		for want, releases := range map[api.Refusal][]byte{"": own, api.Used: other, api.Malformed: own[:len(own)-1]} {
			if got := s.send(t, ann, api.OpPost, s.answer(releases)); got != want {
				t.Errorf("in round %d, %x gave %q, want %q", round, releases, got, want)
			}
		}
	}
}
