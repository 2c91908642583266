using System.Runtime.InteropServices;
using System.Text;
using NonLife.Cli;

using var cancellation = new CancellationTokenSource();
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
using var output = new StreamWriter(Console.OpenStandardOutput(), new UTF8Encoding(false), 1 << 16);
return Tool.Run(args, new Terminal(output, Console.Error, ShowsProgress: !Console.IsErrorRedirected), cancellation.Token);

// The first signal lets the job stop at its next step. A second ends the process.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = !cancellation.IsCancellationRequested;
    cancellation.Cancel();
}
