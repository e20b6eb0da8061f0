package protocol

import (
	"fmt"
	"slices"
	"strings"
)

// definitions lists billboard's own local protocols, the default first. All else about one is in its own files.
var definitions = []*definition{&rising, &sequential, &parallel, &sealed, &picks}

// Facts are what tools may know about one of billboard's own local protocols, before there is a run.
type Facts struct {
	// Format is the earliest version of the transcript that holds it.
	Format int
	// SecretCoins says that only a pair's two hosts know its coin. Decoding then needs a host's secret,
	// the cap always holds, and two sides may split ε unevenly.
	SecretCoins bool
	// Flexible says that it takes sides, caps that differ and weights. [Auto] chooses among those that do.
	Flexible bool
	// Discovers says that it takes [Params.Discover].
	Discovers bool
	// Missable says that a host may miss a round and go on.
	Missable bool
	// Picking says that hosts post whom they pick, and that a match is a pick returned.
	// It then follows from the posts alone, even where only one end lists the edge.
	Picking bool
}

// IsBuiltIn reports whether a name is one of [LocalProtocols].
func IsBuiltIn(name string) bool { return FactsOf(name) != Facts{} }

// FactsOf returns the facts of one of [LocalProtocols], and the zero value for any other name.
func FactsOf(name string) Facts {
	if d, err := define(name); err == nil {
		return d.Facts
	}
	return Facts{}
}

// definition is all that the rest of the package knows about one protocol.
type definition struct {
	name string
	Facts
	family
	// takes has the parameters that it takes, of those that only some protocols do.
	takes []*option
	// defaultCap, if set, stands in for the usual one.
	defaultCap int64
	// flagsIn is the phase in which vertices may flag.
	flagsIn Phase
	// tight and paper fill in a plan's threshold, rates and rounds. paper may be nil.
	tight, paper func(*Plan) error
	// theorem returns the additive term of the cap that the paper's theorem demands.
	theorem func(n int, epsilon, eta float64) float64
	// analysis returns what the guarantee needs; it is nil where none is claimed.
	analysis func(*Plan) analysis
	// admit, if set, checks what the header says of the hosts.
	admit     func(*Plan, Setup) error
	newPublic func(*Board) public
	// words changes the standard words to its own.
	words func(*Plan, *Words)
}

// A family has what protocols with the same kind of coins do alike with a plan.
type family interface {
	// begin fills in the defaults that do not depend on the caps.
	begin(*Plan)
	// settings returns those that are stored after ε and b.
	settings(*Plan) Settings
	thresholdOf(p *Plan, v uint32) int64
	// qualify adds the utility, and the assumptions, to the promise that every protocol makes.
	qualify(*Plan, *Promise)
	warnings(*Plan) []string
}

// An option is a parameter that only some protocols take.
type option struct {
	// refusal explains that to a protocol which does not, whose name stands for %s.
	refusal string
	given   func(Params) bool
	clear   func(*Params)
}

func define(name string) (*definition, error) {
	i := slices.IndexFunc(definitions, func(d *definition) bool { return d.name == name })
	if i < 0 {
		return nil, fmt.Errorf("unknown protocol %.40q; choose one of %s", name, strings.Join(LocalProtocols(), ", "))
	}
	return definitions[i], nil
}

// foreignOptions lists the options that other protocols take, and this one does not.
func (d *definition) foreignOptions() (foreign []*option) {
	for _, other := range definitions {
		for _, o := range other.takes {
			if !slices.Contains(d.takes, o) {
				foreign = append(foreign, o)
			}
		}
	}
	return foreign
}

// Protocols lists the local protocols whose coins are public, the default first.
func Protocols() []string {
	return slices.DeleteFunc(LocalProtocols(), func(name string) bool { return FactsOf(name).SecretCoins })
}

// LocalProtocols lists them all, the default first.
func LocalProtocols() []string {
	names := make([]string, len(definitions))
	for i, d := range definitions {
		names[i] = d.name
	}
	return names
}

// Definitions returns those of [LocalProtocols].
func Definitions() []Definition {
	var all []Definition
	for _, d := range definitions {
		all = append(all, Definition{Name: d.name, Open: func(setup Setup) (Rules, error) { return Open(setup) }})
	}
	return all
}
