package crs

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

const maxWKTDepth = 20

// node is a keyword of well-known text with what its brackets hold. The methods take nil for an absent one.
type node struct {
	keyword  string   // in capitals
	values   []string // names and numbers
	children []*node
}

func startsLikeWKT(text string) bool {
	end := strings.IndexAny(text, "[(")
	keyword := strings.ToUpper(strings.TrimSpace(text[:max(end, 0)]))
	return !strings.ContainsAny(keyword, " +=:") && (strings.HasSuffix(keyword, "CS") || strings.HasSuffix(keyword, "CRS"))
}

var errWKTCut = errors.New("it is cut short")

// parseNode reads a node from the start of a text, and returns the rest.
func parseNode(text string, depth int) (n *node, rest string, err error) {
	if depth > maxWKTDepth {
		return nil, "", errors.New("its brackets go too deep")
	}
	open := strings.IndexAny(text, "[(")
	n = &node{keyword: strings.ToUpper(strings.TrimSpace(text[:open]))}
	rest = text[open+1:]
	for {
		rest, err = n.parseItem(strings.TrimSpace(rest), depth)
		if err != nil {
			return nil, "", err
		}
		rest = strings.TrimSpace(rest)
		switch {
		case rest == "":
			return nil, "", errWKTCut
		case rest[0] == ']' || rest[0] == ')':
			return n, rest[1:], nil
		case rest[0] != ',':
			return nil, "", fmt.Errorf("a comma is missing before %.20q", rest)
		}
		rest = rest[1:]
	}
}

func (n *node) parseItem(text string, depth int) (rest string, err error) {
	if strings.HasPrefix(text, `"`) {
		var parts []string
		for strings.HasPrefix(text, `"`) { // two quotes stand for one
			part, after, closed := strings.Cut(text[1:], `"`)
			if !closed {
				return "", errWKTCut
			}
			parts, text = append(parts, part), after
		}
		n.values = append(n.values, strings.Join(parts, `"`))
		return text, nil
	}
	end := strings.IndexAny(text, "[](),")
	if end < 0 {
		return "", errWKTCut
	}
	if text[end] != '[' && text[end] != '(' {
		n.values = append(n.values, strings.TrimSpace(text[:end]))
		return text[end:], nil
	}
	child, rest, err := parseNode(text, depth+1)
	n.children = append(n.children, child)
	return rest, err
}

func (n *node) is(keywords ...string) bool { return n != nil && slices.Contains(keywords, n.keyword) }

func (n *node) all(keywords ...string) (found []*node) {
	for i := 0; n != nil && i < len(n.children); i++ {
		if n.children[i].is(keywords...) {
			found = append(found, n.children[i])
		}
	}
	return found
}

func (n *node) child(keywords ...string) *node {
	if found := n.all(keywords...); len(found) > 0 {
		return found[0]
	}
	return nil
}

func (n *node) text(position int) string {
	if n == nil || position >= len(n.values) {
		return ""
	}
	return n.values[position]
}

// number is NaN for a value that is absent or no finite number.
func (n *node) number(position int) float64 {
	value, err := strconv.ParseFloat(n.text(position), 64)
	if err != nil || math.IsInf(value, 0) {
		return math.NaN()
	}
	return value
}
