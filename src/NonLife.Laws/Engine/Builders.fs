/// Shorthands for the inputs of every model.
[<AutoOpen>]
module internal NonLife.Laws.Builders

open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

let alone: Execution = Execution.sequential
let frozen (items: seq<'T>) : ImmutableArray<'T> = ImmutableArray.CreateRange items
let frozenRows (rows: seq<#seq<'T>>) : ImmutableArray<ImmutableArray<'T>> = frozen (Seq.map frozen rows)
let flat (matrix: ImmutableArray<ImmutableArray<'T>>) : seq<'T> = Seq.collect id matrix
let covariate (name: string) (values: seq<float>) : Covariate = { Name = name; Values = frozen values }
