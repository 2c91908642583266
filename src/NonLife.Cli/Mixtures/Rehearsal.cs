using System.Globalization;
using System.Text;
using NonLife.Data;

namespace NonLife.Cli.Mixtures;

/// <summary>
/// A few made-up claims for a spare thread to run a job on while the real one reads its file. Vector kernels cannot be compiled ahead,
/// and on a small book compiling them takes as long as the fit.
/// </summary>
internal static class Rehearsal
{
    public static DateOnly Valuation { get; } = new(2024, 3, 31);

    /// <summary>Claims of two kinds, with losses over a deductible and no reports on Sundays.</summary>
    public static Table Claims()
    {
        StringBuilder text = new("occurred,reported,kind,loss\n");
        for (var k = 0; k < 120; k++)
        {
            var reported = Valuation.AddDays(-(k % 6) - 7 * (k % 5) - 1);
            text.Append(
                CultureInfo.InvariantCulture,
                $"{reported.AddDays(-(k * k % 23)):O},{reported:O},{(k % 2 == 0 ? "a" : "b")},{200 + k * k * 7}\n"
            );
        }

        using var stream = new MemoryStream(Encoding.UTF8.GetBytes(text.ToString()));
        return Table.Read(stream, new() { Threads = 1 });
    }
}
