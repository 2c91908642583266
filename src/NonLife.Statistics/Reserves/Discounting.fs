namespace NonLife.Statistics

open System.Collections.Generic
open NonLife

/// The payments expected in one period after a valuation date.
[<Sealed>]
type CashFlow internal (start: float, finish: float, amount: float, discounted: float) =
    /// The period's start, in years after the valuation date.
    member _.From: float = start

    /// The period's end, likewise.
    member _.To: float = finish

    /// The payments. They are negative where recoveries outweigh them.
    member _.Amount: float = amount

    /// Their value on the valuation date, taken as paid in the middle of the period.
    member _.Discounted: float = discounted

/// Yearly compounded spot rates by term. Between two terms the rate is linear, and beyond the ends it is flat.
[<NoComparison>]
type DiscountCurve =
    private
        {
            /// In years, rising.
            Terms: float[]
            Rates: float[]
        }

    /// The spot rate for a term in years.
    member curve.Rate(years: float) : float =
        match Array.tryFindIndex (fun term -> term >= years) curve.Terms with
        | None -> Array.last curve.Rates
        | Some 0 -> curve.Rates[0]
        | Some k ->
            let share = (years - curve.Terms[k - 1]) / (curve.Terms[k] - curve.Terms[k - 1])
            curve.Rates[k - 1] + share * (curve.Rates[k] - curve.Rates[k - 1])

    /// The value today of 1 paid in so many years.
    member curve.Factor(years: float) : float = (1.0 + curve.Rate years) ** -years

    member internal curve.CashFlow(start: float, finish: float, amount: float) : CashFlow =
        CashFlow(start, finish, amount, amount * curve.Factor(0.5 * (start + finish)))

    /// A rate of 4 is far more likely to mean 4% than 400%.
    static member internal IsRate(rate: float) : bool = rate > -0.5 && rate < 1.0

    /// One rate for every term, such as 0.04 for 4%. It lies between -0.5 and 1.
    static member Flat(rate: float) : DiscountCurve =
        if not (DiscountCurve.IsRate rate) then
            Input.failSetting
                "Discount"
                $"A discount rate must lie between -0.5 and 1, such as 0.04 for 4%%, but is {Input.show rate}."

        { Terms = [| 0.0 |]; Rates = [| rate |] }

    /// A rate for each of some distinct terms, in years from 0 up and in any order.
    static member Of(terms: IReadOnlyList<float>, rates: IReadOnlyList<float>) : DiscountCurve =
        if terms.Count = 0 || terms.Count <> rates.Count then
            Input.failSetting "Discount" "A discount curve needs at least one term, and a rate for each."

        let sorted, sortedRates, seen =
            Array.ofSeq terms, Array.ofSeq rates, HashSet<float>()

        Input.checkEach "Term" (fun term -> term >= 0.0 && term < infinity) "is not a finite number of years from 0 up" sorted
        Input.checkSupport "Rate" DiscountCurve.IsRate "does not lie between -0.5 and 1. Write 4% as 0.04" sortedRates

        match Array.tryFindIndex (seen.Add >> not) sorted with
        | Some row -> Input.failAt row "Term" sorted[row] "comes twice"
        | None -> System.Array.Sort(sorted, sortedRates)

        { Terms = sorted; Rates = sortedRates }

    override curve.ToString() : string =
        let percent = Input.percentGiven

        if curve.Rates.Length = 1 then
            percent curve.Rates[0]
        else
            $"a curve from {percent curve.Rates[0]} to {percent (Array.last curve.Rates)}"
