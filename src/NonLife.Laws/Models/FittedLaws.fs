/// What the laws of every fitted or loaded model share.
module internal NonLife.Laws.FittedLaws

open NonLife
open NonLife.Statistics

/// A law without random cases, which is checked once.
let fact (name: string) (check: unit -> unit) : Law =
    lawAt 1e-9 name (Draw.constant "the model") (fun _ -> check ())

/// The model's file, read and written again, is the same text, and the model that it gives has the same summary.
let reopens (model: 'T) (write: 'T -> string) (read: string -> 'T) : Law =
    fact "it is saved, and opens the same" (fun () ->
        let opened = read (write model)
        Require.isTrue (write opened = write model) "the file is the same when saved again"
        Require.isTrue (string (box opened) = string (box model)) "the opened model has the same summary")

/// A value for each column of a design, within the range that the fit saw and often at its ends.
let profile (ranges: seq<ValueRange>) : Draw<float[]> =
    ranges
    |> Draw.collectToList (fun range ->
        Draw.oneof [ between range.Lower range.Upper; Draw.elements [ range.Lower; range.Upper ] ])
    |> Draw.map Array.ofList

/// So many such profiles, as named columns.
let columns (rows: int) (names: seq<string>) (ranges: seq<ValueRange>) : Draw<Covariate list> =
    Draw.arrayOfLength rows (profile ranges)
    |> Draw.map (fun profiles ->
        [ for k, name in Seq.indexed names -> covariate name (profiles |> Array.map (fun row -> row[k])) ])

/// A row's covariates under their names. The seed places the points at which its distribution is examined.
[<NoComparison; NoEquality>]
type Row =
    { Names: string list
      Values: float[]
      Seed: int }

    interface IDescribed with
        member row.Text =
            if row.Names.IsEmpty then "no covariates" else Describe.named (Seq.zip row.Names row.Values)

let rows (names: seq<string>) (ranges: seq<ValueRange>) : Draw<Row> =
    Draw.map2 (fun values seed -> { Names = List.ofSeq names; Values = values; Seed = seed }) (profile ranges) Draw.seed

/// The laws of a family at one set of values. Only the points examined, and any exposure, vary from case to case.
let ofValues (family: IFamily) (values: seq<float>) : Law list =
    FamilyLaws.ofMembers 0.2 family (Members.ofValues family (Draw.constant (Array.ofSeq values)))
