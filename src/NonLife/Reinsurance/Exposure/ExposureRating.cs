using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Numerics;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>How to rate a layer on a risk profile.</summary>
public sealed record ExposureOptions : JobOptions
{
    /// <summary>The expected loss over the premium, such as 0.6.</summary>
    public required double LossRatio { get; init; }

    /// <summary>The layer, or the first of a tower.</summary>
    public required Layer Layer { get; init; }

    /// <summary>The other layers of a tower.</summary>
    public IReadOnlyList<Layer> FurtherLayers
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<Layer>.Empty;

    /// <summary>Tabulated curves, by the names that a table's column of curves has.</summary>
    public IReadOnlyDictionary<string, TreatyCore.ExposureCurve> Curves
    {
        get;
        init => field = new ValueDictionary<TreatyCore.ExposureCurve>(value);
    } = ValueDictionary<TreatyCore.ExposureCurve>.Empty;

    /// <summary>The levels of the values at risk.</summary>
    public IReadOnlyList<double> Levels
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList.Of<double>(TreatyCore.Pricing.defaults.Levels);

    /// <summary>The columns of a table.</summary>
    public ProfileColumns Columns { get; init; } = new();
}

/// <summary>One layer's price from a risk profile.</summary>
public sealed class ExposedLayer
{
    internal ExposedLayer() { }

    /// <summary>Its own name, or else what it covers.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>The price, for 100% of the layer.</summary>
    public TreatyPrice Price { get; internal init; } = null!;

    /// <summary>The expected loss over the profile's premium.</summary>
    public double Rate { get; internal init; }

    /// <summary>What each band gives to the layer, before any aggregate terms.</summary>
    public IReadOnlyList<TreatyCore.BandExposure> Bands { get; internal init; } = [];
}

/// <summary>The price of a layer or a tower from a risk profile, with Poisson claims. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class ExposureRating : JobResult
{
    internal ExposureRating(
        TreatyCore.RiskBand[] profile,
        Table? table,
        ExposureOptions options,
        IEnumerable<ModelWarning> leftOut,
        Execution execution
    )
    {
        (Table, Profile) = (table, profile.Length > 0 ? profile : throw new InputException("The profile has no bands."));
        TreatyTerms tower = new() { Layers = [options.Layer, .. options.FurtherLayers] };
        _ = tower.ToCore();
        var bands = tower
            .Layers.Select(layer => TreatyCore.Exposure.ofRisks(options.LossRatio, layer.Retention, layer.Limit, profile))
            .ToArray();

        // No loss passes the largest sum insured, which bounds an unlimited layer's grid.
        var (largest, premium) = (profile.Max(band => band.SumInsured), profile.Sum(band => band.Premium));
        Layer Bounded(Layer layer) =>
            largest - layer.Retention is > 0 and var room && room < layer.Limit && layer.Reinstatements is null
                ? layer with
                {
                    Limit = room,
                }
                : layer;
        var priced = TreatyCore.Quoting.quoteParts(
            execution,
            new([.. options.Levels], null, null, false, options.Seed),
            (tower with { Layers = [.. tower.Layers.Select(Bounded)] }).ToCore(),
            TreatyCore.GenerativeModels.RiskProfile(_ => profile, options.LossRatio),
            TreatyCore.PortfolioYear.Plain(0),
            TreatyCore.Pricing.certain([0, 0])
        );
        Layers =
        [
            .. tower.Parts.Select(
                (part, k) =>
                    new ExposedLayer
                    {
                        Name = part.Name,
                        Price = TreatyPrice.Of(priced.Prices[k], part.Line),
                        Rate = priced.Prices[k].ExpectedLoss / premium,
                        Bands = bands[k],
                    }
            ),
        ];
        TowerRate = priced.Programme.ExpectedLoss!.Value / premium;
        Warnings =
        [
            .. leftOut,
            .. priced.Warnings,
            .. tower
                .Parts.Where(part => part.Layer!.Retention >= largest)
                .Select(part => new ModelWarning(
                    WarningKind.DoubtfulInput,
                    $"No sum insured passes the retention, so {(Layers.Count > 1 ? part.Name : "the layer")} is free. Check that both are in one unit."
                )),
        ];
    }

    /// <summary>Each layer.</summary>
    public IReadOnlyList<ExposedLayer> Layers { get; }

    /// <summary>The price of the first layer.</summary>
    public TreatyPrice Price => Layers[0].Price;

    /// <summary>What each band gives to the first layer, before any aggregate terms.</summary>
    public IReadOnlyList<TreatyCore.BandExposure> Bands => Layers[0].Bands;

    /// <summary>The number in the source, counted from 1, of each of those bands.</summary>
    public IReadOnlyList<int> Rows => Table?.RowNumbers ?? [.. Enumerable.Range(1, Bands.Count)];

    /// <summary>The first layer's expected loss over the profile's premium.</summary>
    public double Rate => Layers[0].Rate;

    /// <summary>The same for all the layers together, at their placed shares.</summary>
    public double TowerRate { get; }

    /// <summary>The doubts.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    internal IReadOnlyList<TreatyCore.RiskBand> Profile { get; }

    /// <summary>The bands' rows, if they came from a table.</summary>
    internal Table? Table { get; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    internal Summary Summarise() =>
        new(
            $"Exposure rating of {(Layers is [var only] ? only.Name : Wording.Count(Layers.Count, "layer"))}: {Show.Figure(100 * TowerRate)}% of the premium",
            [
                TreatyPrice.Table("Price", [.. Layers.Select(layer => (Layers.Count > 1 ? layer.Name : "Layer", layer.Price))]),
                .. Layers.Select(BandsOf),
            ],
            Warnings
        );

    private Section BandsOf(ExposedLayer layer) =>
        Section.Of<(TreatyCore.RiskBand First, TreatyCore.BandExposure Second)>(
            $"Bands{(Layers.Count > 1 ? $" of {layer.Name}" : "")}, before aggregate terms",
            Profile.Zip(layer.Bands),
            [
                ("Sum insured", band => Show.Plain(band.First.SumInsured)),
                ("Premium", band => Show.Plain(band.First.Premium)),
                ("Layer's share", band => Show.Percent(band.Second.Share)),
                ("Layer's loss", band => Show.Figure(band.Second.ExpectedLoss)),
                ("Claims", band => Show.Figure(band.Second.GroundUpCount)),
                ("Claims in the layer", band => Show.Figure(band.Second.CountAboveRetention)),
            ]
        );
}
