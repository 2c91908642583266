using NonLife.Data;
using NonLife.Numerics;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>How to rate a layer on a risk profile.</summary>
public sealed record ExposureOptions : JobOptions
{
    /// <summary>The expected loss over the premium, such as 0.6.</summary>
    public required double LossRatio { get; init; }

    /// <summary>The layer.</summary>
    public required Layer Layer { get; init; }

    /// <summary>The levels of the values at risk.</summary>
    public IReadOnlyList<double> Levels { get; init; } = TreatyCore.Pricing.defaults.Levels;

    /// <summary>The columns of a table.</summary>
    public ProfileColumns Columns { get; init; } = new();
}

/// <summary>A layer's price from a risk profile, with Poisson claims. It is immutable and thread-safe.</summary>
public sealed class ExposureRating : Printable
{
    private readonly Layer layer;

    internal ExposureRating(
        TreatyCore.RiskBand[] profile,
        Table? table,
        ExposureOptions options,
        IEnumerable<ModelWarning> leftOut,
        Execution execution
    )
    {
        Table = table;
        (Profile, layer) = (profile.Length > 0 ? profile : throw new InputException("The profile has no bands."), options.Layer);
        var terms = layer.ToCore();
        Bands = TreatyCore.Exposure.ofRisks(options.LossRatio, layer.Retention, layer.Limit, profile);

        // No loss passes the largest sum insured, which bounds an unlimited layer's grid.
        var room = profile.Max(band => band.SumInsured) - layer.Retention;
        var bounded =
            room > 0 && room < layer.Limit && layer.Reinstatements is null ? (layer with { Limit = room }).ToCore() : terms;
        var model = TreatyCore.GenerativeModels.RiskProfile(_ => profile, options.LossRatio);
        TreatyCore.PricingOptions settings = new([.. options.Levels], null, null, false, options.Seed);
        var prices = TreatyCore.Pricing.price(
            execution,
            settings,
            TreatyCore.ProgrammeModule.ofLayers([bounded]),
            model,
            TreatyCore.PortfolioYear.Plain(0),
            TreatyCore.Pricing.certain([0, 0])
        );
        Price = TreatyPrice.Of(prices.Parts[0], layer.Limit);
        Warnings =
            room > 0
                ? [.. leftOut, .. prices.Warnings]
                :
                [
                    .. leftOut,
                    new(
                        WarningKind.DoubtfulInput,
                        "No sum insured passes the retention, so the layer is free. Check that both are in one unit."
                    ),
                ];
    }

    /// <summary>The price.</summary>
    public TreatyPrice Price { get; }

    /// <summary>What each band gives to the layer, before any aggregate terms.</summary>
    public IReadOnlyList<TreatyCore.BandExposure> Bands { get; }

    /// <summary>The number in the source, counted from 1, of each of those bands.</summary>
    public IReadOnlyList<int> Rows => Table?.RowNumbers ?? [.. Enumerable.Range(1, Bands.Count)];

    /// <summary>The expected loss over the profile's premium.</summary>
    public double Rate => Price.ExpectedLoss / Profile.Sum(band => band.Premium);

    /// <summary>The doubts.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    internal IReadOnlyList<TreatyCore.RiskBand> Profile { get; }

    /// <summary>The bands' rows, if they came from a table.</summary>
    internal Table? Table { get; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    internal Summary Summarise() =>
        new(
            $"Exposure rating of {layer.Name}: {Show.Figure(100 * Rate)}% of the premium",
            [
                TreatyPrice.Table("Price", [("Layer", Price)]),
                Section.Of<(TreatyCore.RiskBand First, TreatyCore.BandExposure Second)>(
                    "Bands, before aggregate terms",
                    Profile.Zip(Bands),
                    [
                        ("Sum insured", band => Show.Plain(band.First.SumInsured)),
                        ("Premium", band => Show.Plain(band.First.Premium)),
                        ("Layer's share", band => Show.Percent(band.Second.Share)),
                        ("Layer's loss", band => Show.Figure(band.Second.ExpectedLoss)),
                        ("Claims", band => Show.Figure(band.Second.GroundUpCount)),
                        ("Claims in the layer", band => Show.Figure(band.Second.CountAboveRetention)),
                    ]
                ),
            ],
            Warnings
        );
}
