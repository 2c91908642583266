using System.Text;
using NonLife.Data;
using NonLife.ModelFiles;

namespace NonLife.Reinsurance;

/// <summary>The columns of a property risk profile.</summary>
public sealed record ProfileColumns
{
    /// <summary>The sum insured of the band's typical risk.</summary>
    public string SumInsured { get; init; } = "sum_insured";

    /// <summary>The band's premium.</summary>
    public string Premium { get; init; } = "premium";

    /// <summary>Swiss Re's c or the name of a tabulated curve, or one value for all bands. Without it, the columns b and g give MBBEFD curves.</summary>
    public string Curve { get; init; } = "curve";
}

/// <summary>Reads profiles from tables.</summary>
internal static class Profiles
{
    /// <summary>The profile without its empty bands: those with no premium, and no typical risk to give a sum insured.</summary>
    public static Table Occupied(Table table, ProfileColumns columns)
    {
        var amounts = table.OptionalNumbers(columns.SumInsured);
        var premiums = Premiums(table, columns.Premium);
        if (table.RowsWhere(row => premiums[row] > 0 && amounts[row] is null) is [_, ..] open)
        {
            RowFault fault = new(
                "is missing",
                ". An open top band holds the largest risks, so give it their typical sum insured."
            )
            {
                HasMeaning = true,
            };
            throw table.Refuse(open, columns.SumInsured, "the value", fault);
        }

        return RowFilter.WithoutEmpty(
            table,
            row => premiums[row] == 0 && amounts[row] is null or 0,
            "the band has no premium and no sum insured"
        );
    }

    /// <summary>Tabulated curves by name.</summary>
    public static Dictionary<string, TreatyCore.ExposureCurve> Curves(Entry? entry)
    {
        Dictionary<string, TreatyCore.ExposureCurve> curves = [];
        foreach (var (name, own) in entry?.Members ?? [])
        {
            var curve = own.Build(() =>
                TreatyCore.ExposureCurve.Tabulated(own.Only("ratios", "shares")["ratios"].Numbers, own["shares"].Numbers)
            );
            if (!curves.TryAdd(name, curve))
            {
                throw own.Error("is given twice.");
            }
        }

        return curves;
    }

    public static TreatyCore.RiskBand[] Risks(
        Table table,
        ProfileColumns columns,
        IReadOnlyDictionary<string, TreatyCore.ExposureCurve> named
    )
    {
        var (amounts, premiums) = (table.Numbers(columns.SumInsured), Premiums(table, columns.Premium));
        var curves = named.Count > 0 ? NamedCurves(table, columns.Curve, named) : SmoothCurves(table, columns);
        TreatyCore.RiskBand[] bands =
        [
            .. amounts.Select((amount, row) => new TreatyCore.RiskBand(amount, premiums[row], curves[row])),
        ];
        Interop.OnTable(
            table,
            field => field == "premium" ? columns.Premium : columns.SumInsured,
            () => TreatyCore.Exposure.riskSources(1, bands)
        );
        return bands;
    }

    public static TreatyCore.PolicyBand[] Policies(Table table, TreatyCore.ISeverity limitFactors)
    {
        var (limits, premiums, attachments) = (
            table.Bounds(new("policy_limit", MayBeBlank: true), double.PositiveInfinity, "no limit"),
            Premiums(table, "premium"),
            table.Has("attachment") ? table.Numbers("attachment") : null
        );
        TreatyCore.PolicyBand[] bands =
        [
            .. limits.Select((limit, row) => new TreatyCore.PolicyBand(limit, attachments?[row] ?? 0, premiums[row])),
        ];
        Interop.OnTable(table, field => field, () => TreatyCore.Exposure.policySources(1, limitFactors, bands));
        return bands;
    }

    /// <summary>Beside tabulated curves, a band may still have Swiss Re's c.</summary>
    private static TreatyCore.ExposureCurve[] NamedCurves(
        Table table,
        string column,
        IReadOnlyDictionary<string, TreatyCore.ExposureCurve> named
    )
    {
        if (!table.Has(column) && named.TryGetValue(column, out var only))
        {
            return [.. Enumerable.Repeat(only, table.RowCount)];
        }

        TreatyCore.ExposureCurve? CurveOf(string text) =>
            named.GetValueOrDefault(text.Trim())
            ?? (
                Cells.TryNumber(Encoding.UTF8.GetBytes(text), out var c) && c is >= 0 and <= 10
                    ? TreatyCore.ExposureCurve.SwissRe(c)
                    : null
            );
        var texts = table.GetTexts(column);
        var curves = texts.Select(CurveOf).ToArray();
        table.RefuseWhere(
            row => curves[row] is null,
            column,
            row =>
                new(
                    "is neither one of the curves nor a Swiss Re c from 0 to 10",
                    $". The nearest are {Wording.Nearest(texts[row], named.Keys)}."
                )
        );
        return curves!;
    }

    private static TreatyCore.ExposureCurve[] SmoothCurves(Table table, ProfileColumns columns)
    {
        var isMbbefd = columns.Curve == new ProfileColumns().Curve && !table.Has(columns.Curve) && table.Has("b");
        ColumnOrAmount source = new(table, isMbbefd ? "b" : columns.Curve, nameof(columns.Curve));
        var (first, second) = (source.Read(), isMbbefd ? table.Numbers("g") : null);
        (TreatyCore.ExposureCurve? Curve, string? Problem) CurveOf(int row)
        {
            try
            {
                return (
                    second is null
                        ? TreatyCore.ExposureCurve.SwissRe(first[row])
                        : TreatyCore.ExposureCurve.Mbbefd(first[row], second[row]),
                    null
                );
            }
            catch (InputException error)
            {
                return (null, error.Message);
            }
        }

        var curves = Enumerable.Range(0, table.RowCount).Select(CurveOf).ToArray();
        source.RefuseWhere(row => curves[row].Curve is null, row => new("gives no curve", $". {curves[row].Problem}"));
        return Array.ConvertAll(curves, own => own.Curve!);
    }

    private static double[] Premiums(Table table, string column) =>
        table.Numbers(column) is var premiums && premiums.Any(premium => premium != 0)
            ? premiums
            : throw table.Source.Error("no band has any premium.", column);
}
