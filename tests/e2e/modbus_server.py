"""A pymodbus server in a thread, on any of the transports that the station speaks."""

import asyncio
import os
import pty
import select
import socket
import threading
import tty
from contextlib import contextmanager

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusTcpServer
from pymodbus.transaction import ModbusAsciiFramer, ModbusRtuFramer, ModbusSocketFramer

COILS, INPUTS, HOLDING_REGISTERS, INPUT_REGISTERS = 1, 2, 3, 4
TRANSPORTS = ["modbus+tcp", "rtu+tcp", "ascii+tcp", "rtu", "ascii"]


@contextmanager
def serial_port_to(port):
    """A pseudo-terminal whose far end is a loopback port. Yields its path."""
    master, slave = pty.openpty()
    tty.setraw(slave)
    with socket.create_connection(("127.0.0.1", port)) as connection:
        def carry():
            while True:
                ready = select.select([master, connection], [], [])[0]
                if master in ready:
                    connection.sendall(os.read(master, 600))
                elif data := connection.recv(600):
                    os.write(master, data)
                else:
                    return

        thread = threading.Thread(target=carry)
        thread.start()
        yield os.ttyname(slave)
        connection.shutdown(socket.SHUT_RDWR)
        thread.join()
    os.close(master)
    os.close(slave)


@contextmanager
def modbus_server(transport, address=1):
    """Yields the link to the server, and its data."""
    blocks = {name: ModbusSequentialDataBlock(0, [0] * 300) for name in ("di", "co", "hr", "ir")}
    data = ModbusSlaveContext(**blocks, zero_mode=True)
    framer = {"modbus": ModbusSocketFramer, "rtu": ModbusRtuFramer,
              "ascii": ModbusAsciiFramer}[transport.split("+")[0]]
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()

    async def start():
        server = ModbusTcpServer(ModbusServerContext({address: data}, single=False), framer,
                                 address=("127.0.0.1", 0))
        server.task = asyncio.create_task(server.serve_forever())
        await server.serving
        return server

    async def stop(server):
        await server.shutdown()
        tasks = asyncio.all_tasks() - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    server = asyncio.run_coroutine_threadsafe(start(), loop).result()
    port = server.server.sockets[0].getsockname()[1]
    if "tcp" in transport:
        yield f"{transport}://127.0.0.1:{port}", data
    else:
        with serial_port_to(port) as path:
            yield ("ascii://" if transport == "ascii" else "") + path, data
    asyncio.run_coroutine_threadsafe(stop(server), loop).result()
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()
