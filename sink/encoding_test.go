package sink_test

import (
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

var awkwardTexts = []string{"", "plain", `"\/`, "<a&b>", "příliš \u2028\U0001F39E", "not \xFF\xC3 UTF-8", "\x01\b\f\n\t\x7F", "a text longer than a vector of 32 bytes, with a \" at its end"}

// fill gives every field a value, or by chance none. A field that is added later is covered too.
func fill(t *testing.T, random *rand.Rand, v reflect.Value) {
	if !v.CanSet() || random.IntN(4) == 0 {
		return
	}
	switch {
	case v.Type() == reflect.TypeFor[json.RawMessage]():
		v.SetBytes([]byte([]string{`{ "a": [1, "<b>"] }`, `null`, `"text"`}[random.IntN(3)]))
	case v.Kind() == reflect.String:
		v.SetString(awkwardTexts[random.IntN(len(awkwardTexts))])
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	case v.CanInt():
		v.SetInt(int64(random.Uint64()) >> random.IntN(64))
	case v.CanUint():
		v.SetUint(random.Uint64() >> random.IntN(64))
	case v.CanFloat():
		v.SetFloat([]float64{0.1, 300, 1e21, 1e-7, -2.5}[random.IntN(5)])
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(t, random, v.Elem())
	case v.Kind() == reflect.Slice:
		n := random.IntN(3)
		v.Set(reflect.MakeSlice(v.Type(), n, n))
		for i := range n {
			fill(t, random, v.Index(i))
		}
	case v.Kind() == reflect.Struct:
		for _, field := range v.Fields() {
			fill(t, random, field)
		}
	default:
		t.Fatalf("cannot fill a %s", v.Type())
	}
}

func TestRecordsAreEncodedAsTheStandardLibraryWould(t *testing.T) {
	same := func(got []byte, record any) {
		want, err := json.Marshal(record)
		if check(t, err); string(got) != string(want) {
			t.Fatalf("got  %s\nwant %s", got, want)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		var object premis.Object
		var event premis.Event
		fill(t, random, reflect.ValueOf(&object).Elem())
		fill(t, random, reflect.ValueOf(&event).Elem())
		storedObject, err := sink.NewObject(sink.Place{}, &object)
		check(t, err)
		same(storedObject.JSON, &object)
		storedEvent, err := sink.NewEvent(uuid.Nil, uuid.Nil, time.Time{}, &event)
		check(t, err)
		same(storedEvent.JSON, &event)
	}
}
