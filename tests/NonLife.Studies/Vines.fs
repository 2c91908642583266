/// Shi and Zhao, Tables S.1 and S.2.
module NonLife.Studies.Vines

open NonLife.Models.Bundles
open NonLife.Numerics
open NonLife.Statistics

let private sizes = [ 500; 1000 ]

let private vines =
    [ [ Copulas.Gumbel, 2.0; Copulas.Joe, 1.77; Copulas.Joe, 1.19 ]
      [ Copulas.Gumbel, 2.5; Copulas.Gumbel, 1.67; Copulas.Clayton, 0.5 ]
      [ Copulas.Gumbel, 3.33; Copulas.Clayton, 2.0; Copulas.Joe, 1.77 ] ]

let private model (trees: (IPairCopulaFamily * float) list list) : Bundle =
    { Risks =
        frozen
            [ for own in trees ->
                  { Margin = { Family = Margins.Poisson; Coefficients = frozen [ frozen [ -1.0; 0.5; 0.5 ] ] }
                    Trees = frozen [ for family, theta in own -> PairCopula.create family 180 [ theta ] ] } ]
      Correlation = frozen [ frozen [ 1.0; 0.2; 0.5 ]; frozen [ 0.2; 1.0; 0.8 ]; frozen [ 0.5; 0.8; 1.0 ] ] }

let private panel stream (truth: Bundle) policies periods =
    let keys =
        [ for policy, period in List.allPairs [ 1..policies ] [ 1..periods ] -> { Policy = policy; Period = period } ]

    let predictors risk =
        let own = RandomStream.child stream risk

        Predictors.create
            keys.Length
            [ { Name = "x1"; Values = frozen (Seq.init keys.Length (RandomStream.normal own)) }
              { Name = "x2"
                Values = frozen [ for key in keys -> indicator (RandomStream.uniform own -key.Policy < 0.4) ] } ]

    Simulation.ofDesign alone (RandomStream.child stream 0) truth keys [ for risk in 1..3 -> $"y{risk}", predictors risk ]

let private pairs = [ 0, 1; 0, 2; 1, 2 ]

let private names =
    [ for risk, tree in List.allPairs [ 1..3 ] [ 1..3 ] -> $"ζ{risk}{tree}" ]
    @ [ for i, j in pairs -> $"ρ{i + 1}{j + 1}" ]

let private parameters (own: Bundle) =
    [ for risk in own.Risks do
          for tree in risk.Trees -> tree.Parameters[0] ]
    @ [ for i, j in pairs -> own.Correlation[i][j] ]

/// For each size: the means, the deviations and the coverage at 90, 95 and 99%.
let private published =
    [ [ "2.01 1.77 1.19 2.50 1.67 0.50 3.35 1.99 1.82 0.20 0.50 0.80"
        "0.09 0.13 0.12 0.13 0.08 0.11 0.19 0.21 0.26 0.04 0.04 0.02"
        "0.90 0.88 0.84 0.89 0.89 0.88 0.93 0.89 0.92 0.87 0.89 0.89"
        "0.95 0.94 0.90 0.93 0.96 0.95 0.97 0.94 0.96 0.91 0.94 0.95"
        "0.99 0.98 0.96 0.97 0.99 0.98 0.99 0.99 0.99 0.96 0.98 0.99" ]
      [ "2.00 1.76 1.19 2.50 1.67 0.50 3.34 1.99 1.78 0.20 0.50 0.80"
        "0.06 0.09 0.08 0.09 0.05 0.08 0.13 0.15 0.16 0.03 0.02 0.02"
        "0.88 0.90 0.89 0.90 0.91 0.88 0.92 0.88 0.91 0.92 0.92 0.92"
        "0.92 0.95 0.93 0.95 0.94 0.94 0.97 0.94 0.95 0.95 0.95 0.95"
        "0.98 0.98 0.98 0.99 0.98 0.99 0.99 0.98 0.99 0.98 0.99 0.99" ] ]

let private estimate stream =
    [ for size in sizes do
          let truth = model vines
          let data = panel (RandomStream.child stream size) truth size 4

          let found =
              match Estimation.refit alone truth data with
              | Some fit ->
                  let errors = Sandwich.errors alone fit data

                  [ for risk in errors.OfRisks do
                        for tree in risk.Parameters -> tree[0] ]
                  @ [ for i, j in pairs -> errors.OfCorrelation[i][j] ]
                  |> List.zip (parameters fit)
              | None -> List.replicate names.Length (nan, None)

          for name, own, (value, error) in List.zip3 names (parameters truth) found do
              $"{size} {name}", value

              // An estimate without an error has no interval, and counts as a miss.
              $"{size} {name} z", error |> Option.fold (fun _ error -> abs (value - own) / error) infinity ]

let estimation =
    { Name = "vine-estimation"
      Replicates = 500
      Run = estimate
      Table =
        fun values ->
            table
                [ "n"; "Parameter"; "Mean"; "Published"; "Deviation"; "Published"; "Coverage at 90, 95, 99%"; "Published" ]
                [ for size, rows in List.zip sizes published do
                      for k, name in List.indexed names ->
                          let theirs = [ for row in rows -> (row.Split ' ')[k] ]

                          let covered level =
                              values $"{size} {name} z"
                              |> Array.averageBy ((>) (StandardNormal.quantile (0.5 + 0.5 * level)) >> indicator)

                          [ string size
                            name
                            mean 3 (values $"{size} {name}")
                            theirs[0]
                            spread 3 (values $"{size} {name}")
                            theirs[1]
                            String.concat ", " [ for level in [ 0.9; 0.95; 0.99 ] -> $"%.2f{covered level}" ]
                            String.concat ", " theirs[2..] ] ] }

let private truncated = List.updateAt 0 vines.Head[..1] vines

/// Joe's copula and Clayton's, turned by 180 degrees, are nearly the same.
let private twins = Map [ "joe", "clayton"; "clayton", "joe" ]

let private select stream =
    [ for size in sizes do
          let data = panel (RandomStream.child stream size) (model truncated) size 5

          // A risk's vine is chosen without the others, so each is fitted alone.
          for risk, own in List.indexed truncated do
              let options =
                  { Estimation.defaults 1 with Margins = frozen [ [| Margins.Poisson |] ] }

              let trees =
                  (Estimation.fit alone options (Panel.create data.Keys [ data.Risks[risk] ])).Model.Risks[0].Trees

              let chose k name rotation =
                  k < trees.Length && trees[k].Family.Name = name && trees[k].Rotation = rotation

              $"{size} {risk} 0", indicator (trees.Length = own.Length)

              for k, (family, _) in List.indexed own do
                  $"{size} {risk} {k + 1}", indicator (chose k family.Name 180)

                  $"{size} {risk} {k + 1} twin",
                  indicator (chose k family.Name 180 || twins.TryFind family.Name |> Option.exists (fun twin -> chose k twin 0)) ]

let selection =
    let rates =
        [ "0.998, 0.916, 0.934"
          "0.994, 0.982, 0.970"
          "0.990, 0.924, 0.908, 0.990"
          "0.996, 0.984, 0.994, 1"
          "0.988, 0.966, 1, 0.818"
          "1, 0.996, 1, 0.906" ]

    { Name = "vine-selection"
      Replicates = 500
      Run = select
      Table =
        fun values ->
            table
                [ "Vine"; "n"; "Truncation"; "Tree 1"; "Tree 2"; "Tree 3"; "With twins"; "Published" ]
                [ for (risk, size), theirs in List.zip (List.allPairs [ 0..2 ] sizes) rates ->
                      [ string (risk + 1)
                        string size
                        for k in 0..3 do
                            if k <= truncated[risk].Length then mean 3 (values $"{size} {risk} {k}") else ""
                        String.concat
                            ", "
                            [ for k in 1 .. truncated[risk].Length ->
                                  $"""%.3f{Array.average (values $"{size} {risk} {k} twin")}""" ]
                        theirs ] ] }
