package config

import (
	"bytes"
	"errors"
	"regexp"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/charset"
)

// maxNesting guards the TOML parser, whose time and memory grow with the square of the depth.
const maxNesting = 32

// toUTF8 undoes what editors do to a file: encodings, byte-order marks, line ends and the DOS end-of-file mark.
func toUTF8(raw []byte) string {
	text := string(bytes.TrimRight(charset.ToUTF8(raw), "\x1a\x00"))
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
}

// stringOrComment matches the parts of TOML in which punctuation is only text.
func stringOrComment() *regexp.Regexp { return regexp.MustCompile(`#.*|'[^'\n]*'|"(?:[^"\\\n]|\\.)*"`) }

// literalPaths doubles the backslashes of strings such as "data\new.csv", where TOML would see a line feed.
func literalPaths(text string) string {
	if !strings.Contains(text, `\`) {
		return text
	}
	fileName := regexp.MustCompile(`^".*\.[A-Za-z0-9]{1,8}"$`)
	meantEscape := regexp.MustCompile(`\\(\\|"|u[0-9A-Fa-f]{4})`)
	return stringOrComment().ReplaceAllStringFunc(text, func(token string) string {
		if fileName.MatchString(token) && strings.Contains(meantEscape.ReplaceAllString(token, ""), `\`) {
			return strings.ReplaceAll(token, `\`, `\\`)
		}
		return token
	})
}

func tooDeep(text string) bool {
	depth, dots := 0, 0
	for _, c := range stringOrComment().ReplaceAllString(text, "") {
		switch c {
		case '[', '{':
			depth++
		case ']', '}':
			depth = max(0, depth-1)
		case '.':
			dots++
		case '\n', ',', '=':
			dots = 0
		}
		if max(depth, dots) > maxNesting {
			return true
		}
	}
	return false
}

func (s *source) parse() (map[string]any, error) {
	if tooDeep(s.text) {
		return nil, fault.Inputf("%s: nested more than %d deep, which no job is; check the brackets", s.name, maxNesting)
	}
	var tree map[string]any
	_, err := toml.Decode(s.text, &tree)
	if err == nil {
		return tree, nil
	}
	wrong, ok := errors.AsType[toml.ParseError](err)
	if !ok {
		return nil, fault.Inputf("%s: %w; write the job as TOML", s.name, err)
	}
	lines := strings.Split(s.text, "\n")
	// The line that the parser reports is one too far when the fault is the line's end.
	number := 1 + strings.Count(s.text[:min(max(wrong.Position.Start, 0), len(s.text))], "\n")
	line := strings.TrimSpace(lines[number-1])
	return nil, fault.Inputf("%s:%d: %s in %s; %s", s.name, number, strings.ReplaceAll(wrong.Message, "\n", `\n`),
		spelling.Quote(line), cureForSyntax(line, wrong.Message))
}

func cureForSyntax(line, message string) string {
	switch {
	case strings.ContainsAny(line, "“”„‘’«»"):
		return `use straight quotes (")`
	case strings.ContainsAny(line, "\u00a0\u200b\u202f\ufeff"):
		return "retype the spaces on this line, one of which is a no-break or invisible space"
	case strings.HasPrefix(line, "```"):
		return "remove the code fence around the job"
	case strings.Contains(message, "already"):
		return "give each key and each table once"
	case strings.Contains(line, `\`):
		return `write \\ or / for a backslash`
	case regexp.MustCompile(`=\s*-?\d+,\d`).MatchString(line):
		return "write numbers with a decimal point and no separators, and lists in [brackets]"
	}
	return `write key = value, with text in "quotes", numbers such as 0.5 and lists in [brackets]`
}
