package results

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// MaxShards is the most parts that a job can be split into.
const MaxShards = 1 << 20

// Shard is one part of a job. The properties of all its models are numbered from
// 0 in the order of the command line, and part I of N takes those whose number
// leaves I when it is divided by N.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
	// Total is the number of properties in the whole job.
	Total int `json:"total"`
	// Job is a digest of the models, the properties and the options that bear on verdicts.
	Job string `json:"job"`
}

// ParseShard reads "I/N".
func ParseShard(text string) (*Shard, error) {
	i, n, _ := strings.Cut(text, "/")
	index, err := strconv.Atoi(i)
	count, err2 := strconv.Atoi(n)
	s := &Shard{Index: index, Count: count}
	if err != nil || err2 != nil || !s.valid() {
		return nil, fmt.Errorf("%q is not a shard I/N, with I from 0 to N-1 and N at most %d", text, MaxShards)
	}
	return s, nil
}

func (s *Shard) valid() bool {
	return 0 <= s.Index && s.Index < s.Count && s.Count <= MaxShards && s.Total >= 0
}

// Takes reports whether the property with the given number is this shard's. A nil
// Shard takes all.
func (s *Shard) Takes(property int) bool { return s == nil || property%s.Count == s.Index }

func (s *Shard) size() int { return s.Total/s.Count + min(1, max(0, s.Total%s.Count-s.Index)) }

// Merge joins the shards of one job into the document that one run would have
// given. Documents that are no shards are joined end to end. names has the file
// of each document.
func Merge(names []string, documents []*Document) (*Document, error) {
	merged := &Document{Format: Format, Results: []Entry{}}
	first := documents[0].Shard
	parts := map[int]int{}
	var faults []error
	for i, d := range documents {
		s := d.Shard
		switch {
		case (s == nil) != (first == nil):
			return nil, fmt.Errorf("only one of %s and %s is a shard", names[0], names[i])
		case s == nil:
			merged.Results = append(merged.Results, d.Results...)
			continue
		case !s.valid() || len(d.Results) != s.size():
			return nil, fmt.Errorf("%s: shard %d/%d of %d properties cannot have %d results", names[i], s.Index, s.Count, s.Total, len(d.Results))
		case s.Count != first.Count:
			return nil, fmt.Errorf("%s is one of %d shards, but %s is one of %d", names[i], s.Count, names[0], first.Count)
		case s.Job != first.Job || s.Total != first.Total:
			return nil, fmt.Errorf("%s and %s are shards of different jobs: their models, properties or options differ", names[0], names[i])
		}
		if other, repeated := parts[s.Index]; repeated {
			faults = append(faults, fmt.Errorf("shard %d/%d is repeated: in %s and in %s", s.Index, s.Count, names[other], names[i]))
		}
		parts[s.Index] = i
	}
	if first == nil {
		return merged, nil
	}
	const mostListed = 20
	for index := 0; index < first.Count && len(faults) < mostListed; index++ {
		if _, present := parts[index]; !present {
			faults = append(faults, fmt.Errorf("shard %d/%d is missing", index, first.Count))
		}
	}
	if len(faults) > 0 {
		return nil, errors.Join(faults...)
	}
	for k := range first.Total {
		merged.Results = append(merged.Results, documents[parts[k%first.Count]].Results[k/first.Count])
	}
	return merged, nil
}
