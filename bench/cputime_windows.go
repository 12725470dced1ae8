package bench

import "golang.org/x/sys/windows"

// processorSeconds is the time that this process has spent on all cores, or zero.
func processorSeconds() float64 {
	var created, ended, kernel, user windows.Filetime
	if windows.GetProcessTimes(windows.CurrentProcess(), &created, &ended, &kernel, &user) != nil {
		return 0
	}
	seconds := func(t windows.Filetime) float64 {
		return (float64(t.HighDateTime)*(1<<32) + float64(t.LowDateTime)) / 1e7
	}
	return seconds(kernel) + seconds(user)
}
