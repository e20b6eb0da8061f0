package core

// attendance is who has come. The run's lock guards it.
type attendance struct {
	dropped   int
	connected map[int]int  // how many streams each host has open
	absent    map[int]bool // live hosts that have not connected since this process started
	lacking   map[int]bool // hosts that have not said that they hold the end
	answered  map[int]bool // hosts whose answer to the open round is held
	// lapsed are the hosts that missed the last round that they owed. Without windows, they are awaited only while connected.
	lapsed map[int]bool
}

func newAttendance(s *store) attendance {
	a := attendance{
		connected: map[int]int{}, absent: map[int]bool{}, lacking: map[int]bool{},
		answered: map[int]bool{}, lapsed: map[int]bool{},
	}
	for host := range s.Header().Hosts {
		a.lacking[host] = true
		if _, posted := s.Posted(host); posted {
			a.answered[host] = true
		}
		if s.Dropped(host) {
			a.dropped++
		} else {
			a.absent[host] = true
		}
	}
	return a
}

// Connect counts a host as connected, until the returned function is called.
func (r *Run) Connect(host int) (leave func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.connected[host]++
	if r.absent[host] {
		delete(r.absent, host)
		r.nudge()
	}
	return func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.connected[host]--; r.lapsed[host] {
			r.nudge()
		}
	}
}

// Done notes that a host holds the whole of the finished run.
func (r *Run) Done(host int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if delete(r.lacking, host); len(r.lacking) == 0 {
		r.nudge()
	}
}

// Presence is what the curator knows of one host. All of it is public.
type Presence struct {
	// Joined says that it has answered round 0, and Answered that it has answered the open round.
	Joined, Answered bool
	// Awaited says that it owes the open round an answer, and has not given it.
	Awaited            bool
	Dropped, Connected bool
	// Lapsed says that it missed the last round that it owed.
	Lapsed bool
}

// Attendance says who has come, by host.
func (r *Run) Attendance() []Presence {
	r.mu.Lock()
	defer r.mu.Unlock()
	all := make([]Presence, len(r.header.Hosts))
	for host := range all {
		all[host] = Presence{
			Joined: r.joined(host), Answered: r.answered[host], Awaited: !r.store.Ended() && r.store.Awaits(host),
			Dropped: r.store.Dropped(host), Connected: r.connected[host] > 0, Lapsed: r.lapsed[host],
		}
	}
	return all
}

// Joined is [Presence.Joined] and [Presence.Answered] for one host, with the round of which the second is said.
func (r *Run) Joined(host int) (joined, answered bool, round int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.joined(host), r.answered[host], r.store.Rounds()
}

// joined needs the lock.
func (r *Run) joined(host int) bool { return r.answered[host] || r.store.everAnswered[host] }

// givenUp reports whether the open round does not wait for a host, although that owes it an answer. It needs the lock.
func (r *Run) givenUp(host int) bool {
	return !r.windows() && r.lapsed[host] && r.connected[host] == 0 && r.store.Awaits(host)
}

// awaited counts the answers that the open round still waits for. It needs the lock. Without a quorum a host
// that has refused keeps its round timeout, in which to come back with other limits. So does one that the quorum
// counted on, whose disk may have failed since it accepted.
func (r *Run) awaited() int {
	waiting := r.store.Waiting()
	if r.vote.quorum > 0 && r.store.Rounds() == 0 && !r.vote.Hopeless() {
		return waiting - r.vote.Refused()
	}
	if r.windows() || waiting > len(r.lapsed) {
		return waiting
	}
	for host := range r.lapsed {
		if r.givenUp(host) {
			waiting--
		}
	}
	return waiting
}

// names lists some hosts in the header's order.
func (r *Run) names(among func(host int) bool) (names []string) {
	for i, host := range r.header.Hosts {
		if among(i) {
			names = append(names, host.Name)
		}
	}
	return names
}
