package main

import (
	"github.com/spf13/cobra"
)

func (a *app) notify() *cobra.Command { return &cobra.Command{Use: "notify", Hidden: true} }
