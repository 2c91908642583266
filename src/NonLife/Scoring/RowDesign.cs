using NonLife.Data;
using NonLife.Numerics;

namespace NonLife.Scoring;

/// <summary>A design, bound to the columns of single rows. It gives a row of <see cref="Design.Apply"/>'s matrix, without the zeros of its categories.</summary>
internal sealed class RowDesign<T>
{
    private readonly IReadOnlyList<string> names;
    private readonly (RowVariable<T> Variable, int FirstPart)[][] terms;
    private readonly (RowVariable<T> Factor, double[] Effects)[] scores;
    private readonly RowVariable<T>[] codedFactors;

    /// <summary>Each column's fitted range, or null where leaving it is no extrapolation.</summary>
    private readonly ValueRange?[]? ranges;

    /// <param name="design">The formula and its levels.</param>
    /// <param name="columns">The rows' columns.</param>
    /// <param name="seen">Each column's range in the fitted rows. Without it nothing is warned of.</param>
    /// <param name="codesRandomFactors">Whether each level of a random factor has a column after the design's own, as in a tariff.</param>
    public RowDesign(Design design, RowColumns<T> columns, IReadOnlyList<ValueRange>? seen, bool codesRandomFactors = false)
    {
        names = design.ColumnNames;
        RowVariable<T> Bind(Variable variable) => new(design, variable, columns);
        terms = [.. design.FirstColumns.Select(term => Array.ConvertAll(term, factor => (Bind(factor.Variable), factor.Part)))];
        scores = [.. design.Scores.Select(score => (Bind(score.Factor), score.Effects))];
        codedFactors = [.. design.RandomFactors.Where(_ => codesRandomFactors).Select(Bind)];
        ranges = seen?.Select((range, column) => design.HasRange(column) ? range : null).ToArray();
        MostEntries =
            terms.Sum(term =>
                term.Aggregate(1, (count, factor) => count * (factor.Variable.IsCategory ? 1 : factor.Variable.Parts))
            )
            + scores.Length
            + codedFactors.Length;
    }

    /// <summary>The room that <see cref="Read"/> needs. A formula has few enough columns for that to lie on the stack.</summary>
    public int MostEntries { get; }

    /// <summary>The row's entries, at the start of the room.</summary>
    /// <exception cref="InputException">A value is missing, out of range or an unseen level.</exception>
    public ReadOnlySpan<DesignEntry> Read(T row, Span<DesignEntry> room, scoped ref Doubts doubts)
    {
        var (count, column) = (0, 0);
        foreach (var term in terms)
        {
            count += ReadTerm(row, term, room[count..], ref column, ref doubts);
        }

        for (var k = 0; k < count && ranges is not null; k++)
        {
            if (ranges[room[k].Column] is { } range && (room[k].Value < range.Lower || room[k].Value > range.Upper))
            {
                Outside(names[room[k].Column], room[k].Value, range.Lower, range.Upper, ref doubts);
            }
        }

        foreach (var (factor, effects) in scores)
        {
            room[count++] = new(column++, RandomCode(row, factor, ref doubts) is >= 0 and var code ? effects[code] : 0);
        }

        foreach (var factor in codedFactors)
        {
            var code = RandomCode(row, factor, ref doubts);
            room[count++] = new(column + Math.Max(0, code), code < 0 ? 0 : 1);
            column += factor.Parts;
        }

        return room[..count];
    }

    /// <summary>The row's linear predictor under these coefficients, of which the intercept is first.</summary>
    public double Predict(T row, double[] coefficients, ref Doubts doubts) =>
        SparseRow.predict(coefficients, Read(row, stackalloc DesignEntry[MostEntries], ref doubts));

    private static void Outside(string name, double value, double lower, double upper, ref Doubts doubts) =>
        doubts.Add(WarningKind.Extrapolation, Designs.Outside(name, value, lower, upper));

    /// <summary>Writes the products of one part of each variable. The first variable runs fastest through the term's columns.</summary>
    private int ReadTerm(T row, (RowVariable<T>, int)[] term, Span<DesignEntry> room, ref int column, ref Doubts doubts)
    {
        var (count, stride) = (1, 1);
        room[0] = new(column, 1);
        foreach (var (variable, firstPart) in term)
        {
            if (variable.IsCategory)
            {
                // The base level has no column, unless the term lacks its margin.
                var place = variable.Code(row) - firstPart;
                count = place < 0 ? 0 : count;
                for (var k = 0; k < count; k++)
                {
                    room[k] = new(room[k].Column + (stride * place), room[k].Value);
                }
            }
            else
            {
                var value = variable.Value(row);
                if (
                    ranges is not null
                    && variable.Variable.Range?.Values is [var lower, var upper]
                    && (value < lower || value > upper)
                )
                {
                    Outside(variable.Variable.Subject, value, lower, upper, ref doubts);
                }

                // From the last part down, so that the products so far are overwritten only once they have served.
                for (var part = variable.Parts - 1; part >= 0; part--)
                {
                    var factor = variable.Part(part, value);
                    for (var k = 0; k < count; k++)
                    {
                        room[(part * count) + k] = new(room[k].Column + (stride * part), room[k].Value * factor);
                    }
                }

                count *= variable.Parts;
            }

            stride *= variable.Parts - firstPart;
        }

        column += stride;
        return count;
    }

    private int RandomCode(T row, RowVariable<T> factor, ref Doubts doubts)
    {
        var code = factor.Code(row);
        if (code < 0 && ranges is not null)
        {
            doubts.Add(
                WarningKind.Extrapolation,
                $"{Wording.Quote(factor.Variable.Column)} is {Wording.Quote(factor.Text(row))}, a level that the model has not seen. It is taken as an average one."
            );
        }

        return code;
    }
}
