/// Turns the reference cases into samples and mixtures.
module NonLife.Tests.Cases

open System.Collections.Immutable
open System.Text.Json.Nodes
open NonLife.Data
open NonLife.Laws
open NonLife.Laws.MixtureBuilders
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

let family (name: string) =
    Families.BuiltIn |> Seq.find (fun family -> family.Name = name.Replace('_', '-'))

let expert (node: JsonNode) =
    let kind = family (string node["family"])
    Mixture.expert kind [ for parameter in kind.Parameters -> number node[parameter.Name] ]

let mixture (node: JsonNode) =
    Mixture.create (Seq.map numbers (node["alpha"].AsArray())) (Seq.map expert (node["experts"].AsArray()))

let power (node: JsonNode) =
    Option.ofObj node["box_cox_power"] |> Option.map number

let covariates formula (table: Table) =
    let design = Design.Learn(formula, table)
    Seq.map2 covariate design.ColumnNames (design.Apply table)

let exact value =
    observation (0.0, value, value, infinity)

/// A file with the columns tl, yl, yu and tu.
let bounded formula name =
    let table = referenceTable name

    let tl, yl, yu, tu =
        column table "tl", column table "yl", column table "yu", column table "tu"

    Sample.create (Seq.init table.RowCount (fun i -> observation (tl[i], yl[i], yu[i], tu[i]))) (covariates formula table)

let onlyRow (sample: Sample) row =
    Sample.select [| row |] [| sample.Observations[row] |] sample

let options family count prior =
    { Fit.defaults family with Components = Components.Between(count, count); Prior = prior }

let gateValues (mixture: Mixture) = Seq.collect id mixture.Gate

let expertValues (mixture: Mixture) =
    mixture.Experts |> Seq.collect _.Parameters

let parameterValues mixture =
    Seq.append (gateValues mixture) (expertValues mixture)

/// Values drawn from the mixture on one standard normal covariate, each within its window and then recorded.
let simulate seed count (truth: Mixture) (window: int -> Interval) (record: float -> Interval) =
    let stream = RandomStream.create seed
    let xs = Array.init count (RandomStream.normal (RandomStream.child stream 0))

    let row i =
        { Value = record (Mixture.draw truth [| xs[i] |] (window i) stream i)
          Window = window i
          Weight = 1.0 }

    Sample.create (Seq.init count row) [ covariate "x" xs ]
