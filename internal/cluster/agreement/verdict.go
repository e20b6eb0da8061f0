package agreement

import "time"

// Refusal is a host's public reason for staying out. The numbers are those of agreement.proto, which explains each.
type Refusal int32

// The reasons. NoRefusal is that of a host that accepts, or has not been heard from.
const (
	NoRefusal Refusal = iota
	RefusedEpsilon
	RefusedBudget
	RefusedCard
	RefusedPins
	RefusedProtocol
	RefusedSize
	RefusedHeader
	RefusedBusy
	RefusedState
	RefusedUnstated
	RefusedWeights
	RefusedTimeout
	RefusedUnable
	RefusedDiscovery
)

// Outcome says what a host that accepts should do. The numbers are those of agreement.proto.
type Outcome int32

// The outcomes. A host pays only on Agreed.
const (
	Waiting Outcome = iota + 1
	Agreed
	CalledOff
	Late
)

// Verdict is the curator's reply to an acceptance. It is unsigned advice, and no privacy rests on it.
type Verdict struct {
	Outcome Outcome
	// Quorum is how many hosts must accept, or 0 if the run is played whoever does.
	Quorum, Accepted int
	// Absentees are the first [MaxAbsentees] hosts that have refused or, if the run is called off, were not heard from.
	Absentees []Absentee
	// RoundTimeout is 0 if the curator does not say.
	RoundTimeout time.Duration
	// Answered says that the curator holds an answer of this host already.
	Answered bool
}

// Absentee is a host that has not accepted.
type Absentee struct {
	Host    int
	Refusal Refusal
}

// Earlier says what became of a run that the curator no longer serves. The numbers are those of curator.proto.
type Earlier int32

// The fates of a run. Unknown is also that of the run being served.
const (
	Unknown Earlier = iota
	Finished
	Abandoned
)
