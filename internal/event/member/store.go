package member

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/event/api"
)

// RecordFile is the one file of a store that is not the engine's.
const RecordFile = "member.json"

const recordVersion = 1

// record is the contents of [RecordFile], which is first written when the button is pressed.
type record struct {
	Version  int      `json:"version"`
	SignedUp api.Time `json:"signed_up"`
	// Choices are forgotten once there is a result.
	Choices []string `json:"choices,omitempty"`
	// Confirmed is when the member said that others see this Fingerprint too, and Differs says that they do not.
	Confirmed   api.Time `json:"confirmed,omitempty"`
	Fingerprint string   `json:"fingerprint,omitempty"`
	Differs     bool     `json:"differs,omitempty"`
	Result      *result  `json:"result,omitempty"`
}

// result is enough to show the last screen when the curator has gone.
type result struct {
	Event       *Event   `json:"event"`
	Fingerprint string   `json:"fingerprint"`
	Matches     []string `json:"matches"`
	Applicants  []string `json:"applicants,omitempty"`
	Missed      []int    `json:"missed,omitempty"`
}

func storageError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", ErrStorage, err)
}

// recall reads the record. A damaged one is not taken for an empty list, which would then be sent.
func (m *Member) recall() error {
	var stored []byte
	err := m.use(func(s Store) (err error) {
		stored, err = s.Load(RecordFile)
		return err
	})
	if err != nil || stored == nil {
		return err
	}
	var r record
	if json.Unmarshal(stored, &r) != nil || r.Version != recordVersion || r.Result != nil && r.Result.Event == nil {
		return fmt.Errorf("%w: %s is damaged, or was written by a newer billboard", ErrStorage, RecordFile)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.record = r
	return nil
}

// recorded returns the record as it stands.
func (m *Member) recorded() record {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.record
}

// revise changes the record, saves it if the member has signed up, and shows it. The change is made under the lock.
func (m *Member) revise(change func(*record) error) error {
	m.storeMu.Lock()
	defer m.storeMu.Unlock()
	m.mu.Lock()
	changed := m.record
	err := change(&changed)
	m.mu.Unlock()
	if err == nil && changed.SignedUp != 0 {
		changed.Version = recordVersion
		stored, _ := json.Marshal(changed) // it holds only text and finite numbers
		err = storageError(m.config.Store.Save(RecordFile, append(stored, '\n')))
	}
	if err == nil {
		m.update(func(*State) { m.record = changed })
	}
	return err
}

// noLimits leaves the decision to the member, who is shown the total before signing up, or to [Config.Budget].
var noLimits = ledger.Limits{MaxEpsilon: "1000000", Budget: "1000000"}

// count adds up the ledgers of all the device's links. Each has its own, so two events never write one file.
// It shows them together with another change.
func (m *Member) count(change func(*State)) error {
	var stored [][]byte
	var own []byte
	err := m.use(func(s Store) (err error) {
		if stored, err = s.LoadAll(engine.LedgerFile); err == nil {
			own, err = s.Load(engine.LedgerFile)
		}
		return err
	})
	if err != nil {
		return err
	}
	all := ledger.New(noLimits)
	for _, text := range stored {
		if one, err := ledger.Parse(text); err == nil {
			all.Charges = append(all.Charges, one.Charges...)
		}
	}
	m.update(func(s *State) {
		change(s)
		if s.Spent = all.Spent(); own == nil {
			all = all.WithCharge("", s.Event.Epsilon)
		}
		s.Total = all.Spent()
		s.Warn = s.Total.Above(WarnAbove)
	})
	return nil
}

// A file is one that the engine appends to. It is held in memory and saved whole, so a store need not append.
type file struct {
	data    []byte
	unsaved bool
}

// use runs one action on the store.
func (m *Member) use(action func(Store) error) error {
	m.storeMu.Lock()
	defer m.storeMu.Unlock()
	return storageError(action(m.config.Store))
}

func (v *visit) load(name string) (data []byte, err error) {
	if held := v.files[name]; held != nil {
		return slices.Clip(held.data), nil
	}
	err = v.use(func(s Store) (err error) {
		data, err = s.Load(name)
		return err
	})
	return data, err
}

func (v *visit) save(name string, data []byte) error {
	delete(v.files, name)
	return v.use(func(s Store) error { return s.Save(name, data) })
}

func (v *visit) erase(names ...string) error {
	for _, name := range names {
		delete(v.files, name)
		if err := v.use(func(s Store) error { return s.Erase(name) }); err != nil {
			return err
		}
	}
	return nil
}

func (v *visit) open(name string) (*file, error) {
	if v.files[name] == nil {
		data, err := v.load(name)
		if err != nil {
			return nil, err
		}
		v.files[name] = &file{data: slices.Clip(data)}
	}
	return v.files[name], nil
}

func (v *visit) append(effect engine.Append) error {
	f, err := v.open(effect.File)
	if err != nil {
		return err
	}
	if effect.Offset < int64(len(f.data)) {
		f.data = slices.Clip(f.data[:effect.Offset]) // the engine may still hold the rest
	}
	f.data, f.unsaved = append(f.data, effect.Data...), true
	if effect.Durable {
		return v.flush(effect.File)
	}
	return nil
}

func (v *visit) flush(name string) error {
	f := v.files[name]
	if f == nil || !f.unsaved {
		return nil
	}
	err := v.use(func(s Store) error { return s.Save(name, f.data) })
	f.unsaved = err != nil
	return err
}

// onStore carries out an effect on the store, or returns false if it is none.
func (v *visit) onStore(effect engine.Effect) (event engine.Event, done bool, err error) {
	switch e := effect.(type) {
	case engine.Load:
		data, err := v.load(e.File)
		if data == nil && e.File == engine.LedgerFile {
			data = ledger.New(noLimits).Encode() // it is first stored with its charge
		}
		return engine.Bytes{Data: data}, true, err
	case engine.Reread:
		f, err := v.open(engine.CopyFile)
		if err != nil {
			return nil, true, err
		}
		return engine.Bytes{Data: slices.Clip(f.data[min(e.Offset, int64(len(f.data))):])}, true, nil
	case engine.Probe:
		// Nothing is written before the button is pressed. Saving the record, before the curator is told, is the probe.
	case engine.Save:
		err = v.save(e.File, e.Data)
	case engine.Append:
		err = v.append(e)
	case engine.Charge:
		if err = v.save(engine.LedgerFile, e.Ledger); err == nil {
			err = v.count(func(*State) {})
		}
	case engine.Erase:
		err = v.erase(e.File)
	case engine.SetAside:
		err = v.erase(engine.NoiseFile, engine.SecretFile, engine.PostsFile, engine.RunListsFile, engine.CopyFile,
			engine.CheckpointFile)
	default:
		return nil, false, nil
	}
	return nil, true, err
}
