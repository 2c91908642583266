using System.Collections.Concurrent;
using NonLife.Data;

namespace NonLife.Bundles;

/// <summary>A period as it is written, with where each way of writing periods puts it in time.</summary>
internal sealed record PeriodLabel(string Text, long?[] Places)
{
    public static PeriodLabel Of(string text) => new(text, [.. PeriodStyle.All.Select(style => style.Place(text))]);
}

/// <summary>Numbers the periods of one policy's rows, as <see cref="Timeline"/> does those of a table. It reads each label once.</summary>
internal sealed class PeriodPlaces(string column, PeriodLength length)
{
    /// <summary>Callers may send any labels, so only so many are kept.</summary>
    private const int MostKept = 10_000;

    private readonly ConcurrentDictionary<RowValue, PeriodLabel> known = [];

    /// <exception cref="InputException">The row has no period.</exception>
    public PeriodLabel Read<T>(T row, RowColumns<T> columns, RowField<T> field)
    {
        var value = field.Read(row);
        if (!known.TryGetValue(value, out var label))
        {
            label = PeriodLabel.Of(PeriodStyle.Labels(columns.TableOf(row, field), field.Name).Levels[0]);
            _ = known.Count < MostKept && known.TryAdd(value, label);
        }

        return label;
    }

    /// <summary>A number for each label, such that consecutive periods differ by 1.</summary>
    /// <exception cref="InputException">They are no periods, are not written in one way, or do not lie whole steps of the model's apart.</exception>
    public long[] Number(List<PeriodLabel> labels)
    {
        var numbers = new long[labels.Count];
        for (var style = 0; style < PeriodStyle.All.Count; style++)
        {
            if (PeriodStyle.All[style].Suits(length) && TryNumber(labels, style, numbers))
            {
                return numbers;
            }
        }

        var written = string.Join(", ", labels.Select(label => Wording.Quote(label.Text)).Distinct().Take(10));
        throw new InputException(
            $"The periods in the column {Wording.Quote(column)} ({written}) {Timeline.NotWholeSteps(length)}. Write them all as in the fitted panel."
        )
        {
            Column = column,
        };
    }

    private bool TryNumber(List<PeriodLabel> labels, int style, long[] numbers)
    {
        for (var k = 0; k < numbers.Length; k++)
        {
            if (labels[k].Places[style] - labels[0].Places[style] is not { } distance || distance % length.Count != 0)
            {
                return false;
            }

            numbers[k] = distance / length.Count;
            if (Array.IndexOf(numbers, numbers[k]) is var first && labels[first].Text != labels[k].Text)
            {
                return false;
            }
        }

        return true;
    }
}
