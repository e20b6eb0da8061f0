package engine

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// TestScripts plays the scripts in testdata/script. Each has two hosts, ann and bob, and a curator.
//
// A line that starts with > says what happens, and the indented lines after it are ann's effects until she waits,
// with each event that is not nil after an arrow. With >> they are left out. Silences are counted in whole paces.
// UPDATE_GOLDEN=1 rewrites the indented lines.
func TestScripts(t *testing.T) {
	paths := must(filepath.Glob("testdata/script/*.txt"))
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txt"), func(t *testing.T) {
			var s *script
			var played strings.Builder
			for line := range strings.Lines(string(must(os.ReadFile(path)))) {
				if !strings.HasPrefix(line, " ") {
					played.WriteString(line)
				}
				words := strings.Fields(line)
				if !strings.HasPrefix(line, ">") {
					continue
				}
				if s == nil || words[1] == "afresh" {
					s = newScript(t)
				}
				if effects := s.play(words[1], words[2:]); words[0] == ">" {
					played.WriteString(effects)
				}
			}
			testenv.Golden(t, filepath.Join("script", filepath.Base(path)), []byte(played.String()))
		})
	}
}

type script struct {
	*world
	ann, bob *party
	effects  []string
	backup   map[string][]byte
}

func newScript(t *testing.T) *script {
	s := &script{world: newWorld(t, 3, "ann", "bob")}
	s.ann, s.bob = s.parties[0], s.parties[1]
	s.ann.seen = func(effect Effect, event Event) { s.note(describe(effect) + describeEvent(event)) }
	return s
}

// note folds the effects that only move bytes, since their number depends on the sizes.
func (s *script) note(text string) {
	last := len(s.effects) - 1
	switch {
	case last >= 0 && text == s.effects[last] && slices.Contains([]string{"Reread", "Append transcript.bin"}, text):
	case last >= 0 && strings.HasPrefix(text, "Load ") && strings.HasPrefix(s.effects[last], "Load "):
		s.effects[last] += "," + strings.TrimPrefix(text, "Load")
	default:
		s.effects = append(s.effects, text)
	}
}

func (s *script) play(command string, args []string) (effects string) {
	s.effects = nil
	s.obey(command, args, strings.Join(args, " "))
	if s.writer != nil {
		s.settle()
	}
	if len(s.effects) > 0 && s.ann.effect != nil && command != "ledger" {
		s.note("(waits at " + describe(s.ann.effect) + ")")
	}
	for _, effect := range s.effects {
		effects += "    " + effect + "\n"
	}
	return effects
}

func (s *script) obey(command string, args []string, text string) {
	switch command {
	case "afresh":
	case "run":
		s.beginRun(args[0], args[1:])
	case "start":
		s.ann.start()
	case "crash":
		s.crash(strings.TrimPrefix(text, "before "))
	case "fail":
		s.ann.intercept = func(effect Effect) (Event, bool) { return Failed{errInjected}, describe(effect) == text }
	case "close":
		for range must(strconv.Atoi(append(args, "1")[0])) {
			s.close()
		}
	case "finish":
		for !s.writer.Ended() {
			s.close()
		}
	case "rewind":
		s.rewind(must(strconv.Atoi(text)))
	case "lose":
		delete(s.ann.store, text)
	case "backup":
		s.backup = maps.Clone(s.ann.store)
	case "restore":
		s.restore(text)
	case "ledger":
		s.note(fmt.Sprintf("ε = %s spent; noise keys drawn: %d", s.ann.ledger().Spent(), s.ann.drawn))
	case "set", "unset":
		s.set(args[0], args[len(args)-1], command == "set")
	default:
		s.t.Fatalf("unknown command %q", command)
	}
}

// restore takes one file from the backup, or the whole store.
func (s *script) restore(file string) {
	if file == "" {
		s.ann.store = maps.Clone(s.backup)
	} else {
		s.ann.store[file] = s.backup[file]
	}
}

var errInjected = errors.New("injected")

// crash stops ann now, or when she comes to an effect.
func (s *script) crash(before string) {
	if before == "" {
		s.ann.stop()
		return
	}
	s.ann.intercept = func(effect Effect) (Event, bool) {
		if describe(effect) == before {
			s.note("(crashes before " + before + ")")
			s.ann.intercept = nil
			s.ann.stop()
		}
		return nil, false
	}
}

func (s *script) set(name, value string, on bool) {
	flags := map[string]*bool{
		"lying": &s.lies, "paused": &s.paused, "waiting": &s.waiting, "light": &s.ann.Light, "open": &s.ann.Card.Terms.Open,
		"cut-off": &s.ann.cutOff, "asleep": &s.ann.asleep, "bob-asleep": &s.bob.asleep, "bob-cut-off": &s.bob.cutOff,
	}
	switch name {
	case "timeout":
		s.timeout = must(time.ParseDuration(value))
	case "budget":
		s.ann.Limits.Budget = ledger.Amount(value)
	case "max-epsilon":
		s.ann.Limits.MaxEpsilon = ledger.Amount(value)
	case "max-list":
		s.ann.Card.Terms.MaxList = must(strconv.Atoi(value))
	case "new-ledger":
		s.ann.store[LedgerFile] = ledger.New(s.ann.ledger().Limits).Encode()
	case "invited":
		s.ann.Run, s.ann.Card.Labels, s.ann.CuratorKey = s.run(), nil, nil
		delete(s.ann.store, PinsFile)
	case "no-lists":
		s.ann.lists = ByLabel{}
	default:
		*flags[name] = on
	}
}

func (s *script) beginRun(name string, options []string) {
	params := paramsOf(name)
	params.Turns, params.Discover = slices.Contains(options, "turns"), slices.Contains(options, "discover")
	if slices.Contains(options, "weights") {
		params.Weights = protocol.WeightRange{Low: 1, High: 5}
	}
	s.bob.Card.Terms.MaxList = 5
	s.begin(params, func(header *transcript.Header) {
		if slices.Contains(options, "bob-open") {
			header.Spec.Hosts[1] = protocol.HostTerms{Open: true}
		}
	})
	s.bob.start()
}

func describe(effect Effect) string {
	var detail any = ""
	switch e := effect.(type) {
	case Load:
		detail = e.File
	case Save:
		if _, round, ok := ReadCheckpoint(e.Data); ok {
			return fmt.Sprintf("Save %s at round %d", e.File, round)
		}
		detail = e.File
	case Append:
		detail = e.File + when(e.Durable, " durably")
	case Erase:
		detail = e.File + when(e.Overwrite, " by overwriting")
	case Charge:
		detail = e.Epsilon
	case Hush:
		detail = fmt.Sprintf("%d for %s", e.Span/time.Second, e.Work)
	case Fetch:
		detail = when(e.CatchingUp, "to catch up")
	case Look:
		detail = fmt.Sprint(e.Round, when(len(e.Fingerprint) != 35, " with no fingerprint"))
	case Send:
		detail = e.Round
	case Refuse:
		detail = refusals[e.Reason]
	case Joining:
		detail = when(e.Cost != "", "at a cost of "+string(e.Cost)) + when(e.Round > 0, fmt.Sprint("at round ", e.Round)) +
			when(e.DecodeOnly != "", " to decode: "+e.DecodeOnly)
	case Retired:
		detail = fmt.Sprint("in round ", e.Round, when(e.DecodeOnly != "", ": "+e.DecodeOnly))
	case Done:
		detail = describeEnd(e)
	}
	return strings.Join(strings.Fields(fmt.Sprint(reflect.TypeOf(effect).Name(), " ", detail)), " ")
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

var refusals = map[agreement.Refusal]string{
	agreement.RefusedEpsilon: "epsilon", agreement.RefusedBudget: "budget", agreement.RefusedCard: "card", agreement.RefusedPins: "pins",
	agreement.RefusedState: "state", agreement.RefusedWeights: "weights", agreement.RefusedTimeout: "timeout",
	agreement.RefusedUnable: "unable", agreement.RefusedDiscovery: "discovery",
}

func describeEnd(done Done) string {
	if r := done.Result; r != nil {
		text := fmt.Sprintf("with ε = %s spent", cmp.Or(r.Spent, "nothing known"))
		if r.DroppedIn != nil {
			text += fmt.Sprint(", dropped in round ", *r.DroppedIn)
		}
		return text + when(len(r.Dropped) > 0, fmt.Sprint(", without ", r.Dropped)) + when(r.Missed != nil, fmt.Sprint(", missed ", r.Missed)) +
			when(r.DecodeOnly == Forgotten, ", Forgotten")
	}
	if refusal, ok := errors.AsType[*Refusal](done.Err); ok {
		return "with a refusal: " + refusals[refusal.Reason]
	}
	for name, err := range map[string]error{
		"ErrTranscript": ErrTranscript, "ErrReplay": ErrReplay, "ErrOtherRun": ErrOtherRun, "ErrListsTooLong": ErrListsTooLong,
		"ErrNoSecret": protocol.ErrNoSecret, "ErrTooSoon": ErrTooSoon, "that failure": errInjected,
	} {
		if errors.Is(done.Err, err) {
			return "with " + name
		}
	}
	return "with " + done.Err.Error()
}

func describeEvent(event Event) string {
	switch e := event.(type) {
	case Failed:
		return " → Failed"
	case Status:
		return when(e.Begun, " → begun")
	case agreement.Verdict:
		return " → " + map[agreement.Outcome]string{agreement.Agreed: "agreed", agreement.Late: "late"}[e.Outcome] + when(e.Answered, ", answered already")
	}
	return ""
}
