/// A pair copula from its distribution function alone.
module NonLife.Examples.OwnCopula

open NonLife.Bundles
open NonLife.Data
open NonLife.Laws
open NonLife.Models.Bundles

/// Galambos's copula on a share of the earlier period, by Khoudraji's device. It is asymmetric unless the share is 1.
let galambos: IPairCopulaFamily =
    { new IPairCopulaFamily with
        member _.Name = "galambos"

        member _.Parameters =
            [| CopulaParameter("delta", 0.05, 15.0); CopulaParameter("share", 0.05, 1.0) |]

        member _.IsRotated = true

        member _.Start(tau) =
            [| 0.3 + 1.5 * tau / (1.0 - tau); 0.8 |]

        member _.Create(values) =
            let delta, share = values[0], values[1]

            PairCopula.ofDistribution (fun u v ->
                u * v * exp (((-share * log u) ** -delta + (-log v) ** -delta) ** (-1.0 / delta))) }

/// The renewals' prices under it, from the fitted model and from the same after saving and loading.
let run () : BundlePrices * BundlePrices =
    let panel, renewals =
        Table.Read "docs/examples/panel.csv", Table.Read "docs/examples/renewals.csv"

    Invariants.Check(Invariants.Of galambos)

    let options =
        BundleOptions(Policy = "policy", Period = "year", Risks = [| RiskOptions "water" |], Copulas = [| galambos |])

    let model = Bundle.Fit(panel, options).Model
    let opened = BundleModel.FromJson(model.ToJson(), copulas = [ galambos ])
    Bundle.Price(model, panel, renewals), Bundle.Price(opened, panel, renewals)
